//! One change to a connector's override. Each step is recorded before the kernel sees it, so that
//! `remove` can undo it wherever the program was killed.

use std::os::unix::fs::MetadataExt;

use super::desktop::{self, Desktop};
use super::record::{Active, Override, Shown};
use super::{files, parameters, store};
use crate::admin::Error;
use crate::admin::kernel::force::Force;
use crate::admin::kernel::reread::{Method, Reader};
use crate::admin::kernel::{announce, probe::probe};
use crate::drm::ConnectorName;
use crate::service::Connector;

const FORCE_WARNING: &str = "debugfs is closed, as under Secure Boot, so amdgpu was made to read \
    by a force. Until the monitor is plugged in again, DisplayPort is capped at four lanes of \
    HBR2, and the audio formats and the choice of HDMI or DVI stay as they were";

pub struct Transaction {
    pub record: Active,
    /// What the connector showed at the start.
    pub start: Shown,
    /// Whether it had a monitor before this change, or before the unfinished one that it takes over.
    pub was_connected: bool,
    pub reader: Reader,
    pub warnings: Vec<String>,
}

impl Transaction {
    /// Goes on from the connector's record. With none, it makes one for `request`.
    pub fn begin(connector: &Connector, request: &Override) -> Result<Self, Error> {
        let name = connector.name();
        let force = super::force_of(name);
        probe(name, force)?;
        let start = Shown::on(name);
        let recorded = store::active_on(name).filter(|active| !active.is_over());
        let mut record = recorded.unwrap_or_else(|| Active {
            request: request.clone(),
            connector: name.clone(),
            inode: None,
            file: files::name(name, &request.edid),
            folder: String::new(),
            former: force,
            force,
            original: Some(start.clone()),
            is_loaded: false,
            reads_at_docking: false,
            changing_from: None,
            needs_replug: false,
        });
        let is_taken_over = record.changing_from.is_some();
        let was_connected = *record.changing_from.get_or_insert(start.is_connected());
        record.inode = inode(name);
        let reader = Reader::new(&connector.info);
        let mut transaction = Self { record, start, was_connected, reader, warnings: Vec::new() };
        transaction.save()?;
        if is_taken_over && transaction.reader.method != Method::Docking {
            // The last program may have died while it searched for the force.
            transaction.find_force()?;
        }
        Ok(transaction)
    }

    pub fn save(&self) -> Result<(), Error> {
        store::note_active(&self.record)
    }

    /// Makes the kernel's parameters and our files fit the record.
    pub fn update_kernel(&self) -> Result<(), Error> {
        self.save()?;
        parameters::update()?;
        files::sweep();
        Ok(())
    }

    /// The force that the connector is to have, once its former one is known.
    pub fn find_force(&mut self) -> Result<Force, Error> {
        let former = match self.record.former {
            Some(former) => former,
            None => self.reader.find_force(self.was_connected)?,
        };
        self.record.former = Some(former);
        let force = *self.record.force.get_or_insert(former);
        self.save().map(|()| force)
    }

    /// Has the driver read the EDID, and says whether `is_done` then holds.
    pub fn reread(&mut self, is_done: &impl Fn() -> bool) -> Result<bool, Error> {
        self.reader.reread(self.record.force, is_done)?;
        if !is_done() && self.record.force.is_none() && self.reader.method != Method::Docking {
            let force = self.find_force()?;
            self.reader.reread(Some(force), is_done)?;
        }
        Ok(is_done())
    }

    /// Returns once the desktop has followed, and says whether `is_done` still holds.
    pub fn tell_desktop(
        &mut self,
        desktop: Desktop,
        is_done: &impl Fn() -> bool,
    ) -> Result<bool, Error> {
        let name = self.reader.name.clone();
        let has_news = self.record.needs_replug || !self.start.is_connected();
        let is_watched =
            has_news && Shown::on(&name).is_connected() && desktop::is_watching(&name, desktop);
        let warning = match desktop::obstacle(&self.reader) {
            None if is_watched && self.record.needs_replug => {
                let force = self.find_force()?;
                desktop::replug(&mut self.reader, force)?
            }
            obstacle => {
                announce(&name)?;
                if is_watched && !self.start.is_connected() {
                    desktop::becomes(&name, true);
                }
                obstacle.filter(|_| is_watched)
            }
        };
        self.warnings.extend(warning.map(|warning| format!("{name}: {warning}")));
        self.record.needs_replug = false;
        Ok(is_done() || self.reread(is_done)? && announce(&name).is_ok())
    }

    /// Gives the warnings.
    pub fn end(mut self) -> Result<Vec<String>, Error> {
        self.record.changing_from = None;
        self.save()?;
        let Reader { name, method, has_forced } = &self.reader;
        if *method == Method::Force && *has_forced && !name.is_builtin() {
            self.warnings.push(FORCE_WARNING.into());
        }
        Ok(self.warnings)
    }
}

pub fn inode(connector: &ConnectorName) -> Option<u64> {
    Some(connector.path("").metadata().ok()?.ino())
}
