//! The engine's state between requests, so that a changed setting reruns only the stages after it.

use crate::experiment::Laboratory;
use crate::maps::Fieldwork;
use crate::{Host, Job, Recipe, Reply, Request};
use phasefront_core::{Error, Result};
use phasefront_formats::Input;

#[derive(Default)]
pub struct Session {
    laboratory: Laboratory,
    fieldwork: Fieldwork,
}

impl Session {
    /// A file replaces an earlier one of the same name.
    pub fn add_inputs(&mut self, inputs: Vec<Box<dyn Input>>) {
        self.fieldwork.add_inputs(inputs);
    }

    /// A request that fails or is cancelled leaves the last finished results in place.
    pub fn handle(&mut self, request: Request, host: &dyn Host) -> Result<Reply> {
        match request {
            Request::Experiment(request) => self.laboratory.handle(request, host),
            Request::Maps(request) => self.fieldwork.handle(request, host),
            Request::ReadRecipe { text } => Ok(Reply::Recipe { recipe: Box::new(Recipe::parse("The file", &text)?) }),
            Request::ReadLink { link } => {
                let recipe = Recipe::from_link(&link).ok_or_else(|| Error::invalid("The link holds no experiment."))?;
                Ok(Reply::Recipe { recipe: Box::new(recipe?) })
            }
            Request::WriteLink { experiment } => {
                Ok(Reply::Link { link: Recipe::new(Job::Experiment(*experiment)).to_link() })
            }
        }
    }
}
