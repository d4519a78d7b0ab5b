//! Where a program came from, which its system values depend on.

use std::path::{MAIN_SEPARATOR, Path};
use std::rc::Rc;

use crate::array::{Array, Value};

pub(crate) struct Script {
    /// What error messages call it. Empty for text from no file.
    pub(crate) label: String,
    /// `•path`, which relative paths start from. `None` stands for the working directory.
    pub(super) folder: Option<Rc<str>>,
    /// `•name`
    pub(super) name: String,
    /// `•args`
    pub(super) arguments: Value,
}

impl Script {
    /// Text from no file.
    pub(crate) fn inline() -> Rc<Script> {
        let arguments = Array::list([]).into();
        Rc::new(Script { label: String::new(), folder: None, name: String::new(), arguments })
    }

    pub(crate) fn of_file(path: &Path, arguments: Value) -> Rc<Script> {
        let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        Rc::new(Script {
            label: path.display().to_string(),
            folder: absolute.parent().map(folder_text),
            name: path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            arguments,
        })
    }

    pub(super) fn folder(&self) -> Rc<str> {
        self.folder.clone().unwrap_or_else(working_folder)
    }
}

pub(super) fn working_folder() -> Rc<str> {
    folder_text(&std::env::current_dir().unwrap_or_else(|_| ".".into()))
}

/// A folder's path with a separator at its end.
pub(super) fn folder_text(folder: &Path) -> Rc<str> {
    let text = folder.to_string_lossy();
    if text.ends_with(MAIN_SEPARATOR) { text.into() } else { format!("{text}{MAIN_SEPARATOR}").into() }
}
