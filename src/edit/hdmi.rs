//! The HDMI block and the HDMI Forum's.

use super::{Editor, Error};
use crate::edid::CecAddress;

pub(super) fn cec_address(editor: &mut Editor, digits: [u8; 4]) -> Result<(), Error> {
    if digits.iter().any(|&digit| digit > 0xf) {
        return Err(Error::Invalid("each part of a CEC address is from 0 to f".into()));
    }
    let address = CecAddress([digits[0] << 4 | digits[1], digits[2] << 4 | digits[3]]);
    editor.try_revise(|draft, _| {
        if !draft.has("hdmi") {
            return Err(Error::NotFound(
                "there is no HDMI data block to hold a CEC address".into(),
            ));
        }
        draft.edit_kind(&["hdmi"], |block| {
            block.field_mut("cec_address").copy_from_slice(&address.0)
        });
        Ok(())
    })?;
    editor.done.push(format!("set the CEC address to {address}"));
    Ok(())
}
