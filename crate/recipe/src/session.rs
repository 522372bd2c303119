//! The engine's state between requests, so that a changed setting reruns only the stages after it.

use crate::depth::Sounder;
use crate::maps::Fieldwork;
use crate::noise::Observatory;
use crate::time_lapse::Comparer;
use crate::{FirstSession, Handler, Host, Reply, Request};
use phasefront_core::Result;
use phasefront_formats::{Contents, Input, contents_of};
use std::collections::HashMap;
use std::rc::Rc;

/// The files on a shelf. Results made from them stay valid while the shelf gives the same `Rc`.
pub type Files = Rc<[Box<dyn Input>]>;

#[derive(Default)]
pub struct Session {
    sounder: Sounder,
    first: FirstSession,
    fieldwork: Fieldwork,
    observatory: Observatory,
    comparer: Comparer,
    shelves: HashMap<String, Files>,
}

impl Session {
    fn shelf(&mut self, name: &str) -> Files {
        self.shelves.entry(name.into()).or_default().clone()
    }
}

impl Handler for Session {
    /// A request that fails or is cancelled leaves the last finished results in place.
    fn handle(&mut self, request: Request, host: &dyn Host) -> Result<Reply> {
        match request {
            Request::Depth(request) => {
                let files = self.shelf("depth");
                self.sounder.handle(request, files, host)
            }
            Request::Maps(request) => self.fieldwork.handle(request, host),
            Request::TimeLapse(request) => {
                let sets = ["before", "after"].map(|name| self.shelf(name));
                self.comparer.handle(request, sets, host)
            }
            Request::Noise(request) => {
                let files = self.shelf("noise");
                self.observatory.handle(request, files, host)
            }
            Request::Sort => {
                let workspace = contents_of(&self.shelf("arrivals")).map(|contents| match contents {
                    Contents::Pairs => "maps",
                    Contents::Records => "noise",
                    Contents::Velocities => "depth",
                });
                Ok(Reply::Sorted { workspace: workspace.map(String::from) })
            }
            other => self.first.handle(other, host),
        }
    }

    /// On a shelf they replace all that it had; in Maps, only an earlier file of the same name.
    fn take_files(&mut self, inputs: Vec<Box<dyn Input>>, shelf: Option<&str>) {
        match shelf {
            Some(shelf) => drop(self.shelves.insert(shelf.into(), inputs.into())),
            None => self.fieldwork.add_inputs(inputs),
        }
    }
}
