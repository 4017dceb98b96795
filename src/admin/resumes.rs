//! The ends of suspends, for the services: monitors are swapped meanwhile with no event.

use crate::admin::{Error, Log};
use crate::bus::logind::News;
use crate::bus::{Bus, Endpoint};

pub struct Resumes {
    /// The system bus, if there is one.
    pub link: Option<Endpoint>,
}

impl Resumes {
    pub async fn open(log: Log) -> Result<Self, Error> {
        match Endpoint::open(Bus::System).await {
            Ok(link) => {
                News::Resume.subscribe(&link).await?;
                Ok(Self { link: Some(link) })
            }
            Err(error) => {
                log(&format_args!("{error}; a resume will be missed"));
                Ok(Self { link: None })
            }
        }
    }

    /// Safe to cancel.
    pub async fn next(&mut self) -> Result<(), Error> {
        let Some(link) = &mut self.link else { return std::future::pending().await };
        while News::of(&link.receive().await?) != Some(News::Resume) {}
        Ok(())
    }
}
