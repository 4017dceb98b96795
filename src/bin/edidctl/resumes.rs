//! The ends of suspends, for the services: monitors are swapped meanwhile with no event.

use edidd::bus::logind::News;
use edidd::bus::{Bus, Link};

use crate::failure::Failure;
use crate::output::Output;

pub struct Resumes {
    /// The system bus, if there is one.
    pub link: Option<Link>,
}

impl Resumes {
    pub async fn open(out: &mut Output) -> Result<Self, Failure> {
        match Link::open(Bus::System).await {
            Ok(link) => {
                News::Resume.subscribe(&link).await?;
                Ok(Self { link: Some(link) })
            }
            Err(error) => {
                out.message(&format_args!("{error}; a resume will be missed"))?;
                Ok(Self { link: None })
            }
        }
    }

    /// Safe to cancel.
    pub async fn next(&mut self) -> Result<(), Failure> {
        let Some(link) = &mut self.link else { return std::future::pending().await };
        while News::of(&link.receive().await?) != Some(News::Resume) {}
        Ok(())
    }
}
