//! The part of a session that the first screen needs, so that the page can download it alone.

use crate::experiment::Laboratory;
use crate::{Handler, Host, Job, Recipe, Reply, Request};
use phasefront_core::{Error, Result};
use phasefront_formats::Input;

#[derive(Default)]
pub struct FirstSession {
    laboratory: Laboratory,
}

impl Handler for FirstSession {
    fn handle(&mut self, request: Request, host: &dyn Host) -> Result<Reply> {
        match request {
            Request::Experiment(request) => self.laboratory.handle(request, host),
            Request::ReadRecipe { text } => Ok(Reply::Recipe { recipe: Box::new(Recipe::parse("The file", &text)?) }),
            Request::ReadLink { link } => {
                let recipe = Recipe::from_link(&link).ok_or_else(|| Error::invalid("The link holds no experiment."))?;
                Ok(Reply::Recipe { recipe: Box::new(recipe?) })
            }
            Request::WriteLink { experiment } => {
                Ok(Reply::Link { link: Recipe::new(Job::Experiment(*experiment)).to_link() })
            }
            _ => Err(Error::invalid("This part of Phasefront has not been loaded. Reload the page.")),
        }
    }

    /// Experiments read no files.
    fn take_files(&mut self, _inputs: Vec<Box<dyn Input>>, _shelf: Option<&str>) {}
}
