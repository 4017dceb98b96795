//! An override as lines of `key=value`. docs/overrides.md gives the format of the kept ones, which
//! every later release has to read.

use std::collections::BTreeMap;

use edidd::drm::{ConnectorName, firmware};
use edidd::edid::Hex;

use crate::kernel::force::Force;

const FORMAT: &str = "1";

/// What an administrator asked for.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Override {
    pub port: String,
    /// The id of the monitor's own EDID, or `None` if there was none.
    pub monitor: Option<String>,
    /// Whether the connector is forced on, whatever is plugged in.
    pub enable: bool,
    pub edid: Vec<u8>,
}

/// One that the kernel has now, and what it takes to undo it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Active {
    pub wish: Override,
    pub connector: ConnectorName,
    /// The name by which the kernel loads it, and where that is.
    pub file: String,
    pub folder: String,
    /// The connector's force before and now, where it is known.
    pub former: Option<Force>,
    pub force: Option<Force>,
}

struct Fields<'a>(BTreeMap<&'a str, &'a str>);

impl<'a> Fields<'a> {
    fn of(text: &'a str) -> Self {
        let pairs =
            text.trim_start_matches('\u{feff}').lines().filter_map(|line| line.split_once('='));
        Self(pairs.map(|(key, value)| (key.trim(), value.trim())).collect())
    }

    fn get(&self, key: &str) -> Result<&'a str, String> {
        self.0.get(key).copied().ok_or_else(|| format!("it has no line `{key}=`"))
    }
}

impl Override {
    pub fn to_text(&self) -> String {
        let (port, monitor) = (&self.port, self.monitor.as_deref().unwrap_or_default());
        let (enable, edid) = (if self.enable { "yes" } else { "no" }, Hex::new(&self.edid));
        format!("format={FORMAT}\nport={port}\nmonitor={monitor}\nenable={enable}\nedid={edid}\n")
    }

    pub fn parse(text: &str) -> Result<Self, String> {
        let fields = Fields::of(text);
        if fields.get("format")? != FORMAT {
            return Err(format!(
                "its format is not {FORMAT}, so a later release may have written it"
            ));
        }
        let enable = match fields.get("enable")? {
            "yes" => true,
            "no" => false,
            _ => return Err("`enable` is neither yes nor no".into()),
        };
        let edid = unhex(fields.get("edid")?).ok_or("`edid` is not hex")?;
        if let Some(why) = firmware::refusal(&edid) {
            return Err(format!("the kernel would refuse its EDID: {why}"));
        }
        let monitor = Some(fields.get("monitor")?).filter(|id| !id.is_empty()).map(str::to_owned);
        Ok(Self { port: fields.get("port")?.to_owned(), monitor, enable, edid })
    }
}

impl Active {
    pub fn to_text(&self) -> String {
        let Self { wish, connector, file, folder, .. } = self;
        let [former, force] = [self.former, self.force].map(|force| force.map_or("", Force::word));
        format!(
            "{}connector={connector}\nfile={file}\nfolder={folder}\nformer={former}\nforce={force}\n",
            wish.to_text()
        )
    }

    pub fn parse(text: &str) -> Result<Self, String> {
        let fields = Fields::of(text);
        Ok(Self {
            wish: Override::parse(text)?,
            connector: ConnectorName::new(fields.get("connector")?.to_owned())
                .ok_or("it names no connector")?,
            file: fields.get("file")?.to_owned(),
            folder: fields.get("folder")?.to_owned(),
            former: Force::of_word(fields.get("former")?),
            force: Force::of_word(fields.get("force")?),
        })
    }
}

fn unhex(text: &str) -> Option<Vec<u8>> {
    let digits: Option<Vec<u32>> = text.chars().map(|c| c.to_digit(16)).collect();
    let digits = digits.filter(|digits| digits.len() % 2 == 0)?;
    Some(digits.chunks(2).map(|pair| (pair[0] << 4 | pair[1]) as u8).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    const SONY_TV: &[u8] = include_bytes!("../../../../tests/data/sony-tv.bin");

    /// As release 0.2.0 wrote it. Never change this.
    fn format_1() -> String {
        let head =
            "format=1\nport=pci-0000:00:02.0/HDMI-A-1\nmonitor=SNY-SONY_TV-2C02\nenable=no\n";
        format!("{head}edid={}\n", Hex::new(SONY_TV))
    }

    #[test]
    fn format_1_opens_whole_and_is_written_the_same() {
        let wanted = Override {
            port: "pci-0000:00:02.0/HDMI-A-1".into(),
            monitor: Some("SNY-SONY_TV-2C02".into()),
            enable: false,
            edid: SONY_TV.into(),
        };
        assert_eq!(
            (Override::parse(&format_1()), wanted.to_text()),
            (Ok(wanted.clone()), format_1())
        );
        let by_hand = format!("# the hall\r\nlater = key\r\n{}", format_1().replace('\n', "\r\n"));
        assert_eq!(Override::parse(&by_hand), Ok(wanted));
    }

    #[test]
    fn a_file_that_is_cut_anywhere_or_is_of_a_later_format_is_refused() {
        let text = format_1();
        assert!((0..text.len() - 1).all(|len| Override::parse(&text[..len]).is_err()));
        assert!(
            Override::parse(&text.replace("format=1", "format=2"))
                .unwrap_err()
                .contains("later release")
        );
    }
}
