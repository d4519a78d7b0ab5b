//! `•file`: paths, and reading. Nothing here writes.

use std::fs::{self, Metadata};
use std::io::{self, Read};
use std::path::{Path, PathBuf, is_separator};
use std::rc::Rc;
use std::time::SystemTime;

use super::control::unix_seconds;
use super::function::{SystemFunction, refusal, string};
use super::text::{bytes_value, text_value};
use crate::array::{Array, Error, Result, Value, bail};
use crate::eval::Namespace;
use crate::eval::script::folder_text;
use crate::limits::ARRAY_ELEMENTS;
use crate::syntax::decode::{decode, describe_io_error};

const READ_ONLY: &str = "Obverse never writes or changes a file";

type FileReader = fn(&Path) -> Result<Value>;

const CONTENTS: [(&str, FileReader); 4] = [
    ("•file.Bytes", |path| bytes_value(&read(path)?)),
    ("•file.MapBytes", |path| bytes_value(&read(path)?)),
    ("•file.Chars", |path| text_value(&read_text(path)?)),
    ("•file.Lines", lines),
];

const QUERIES: [(&str, FileReader); 13] = [
    ("•file.List", list),
    ("•file.Exists", |path| Ok(path.exists().into())),
    ("•file.Type", file_type),
    ("•file.Size", |path| Ok((on_disk(path, path.metadata())?.len() as f64).into())),
    ("•file.Created", |path| time(path, Metadata::created)),
    ("•file.Accessed", |path| time(path, Metadata::accessed)),
    ("•file.Modified", |path| time(path, Metadata::modified)),
    ("•file.RealPath", |path| text_value(&on_disk(path, path.canonicalize())?.to_string_lossy())),
    ("•file.Name", |path| Ok(parts(path)?[1..].concat().into())),
    ("•file.Parent", |path| Ok(parts(path)?[0].as_str().into())),
    ("•file.BaseName", |path| Ok(parts(path)?[1].as_str().into())),
    ("•file.Extension", |path| Ok(parts(path)?[2].as_str().into())),
    ("•file.Parts", |path| Ok(Array::list(parts(path)?.map(Value::from)).into())),
];

const WRITERS: [&str; 5] =
    ["•file.Rename", "•file.Copy", "•file.CreateDir", "•file.Remove", "•file.RemoveDir"];

/// `•file` for a script in `folder`.
pub(super) fn namespace(folder: &Rc<str>) -> Namespace {
    let contents = CONTENTS.map(|(name, query)| {
        let folder = folder.clone();
        SystemFunction::new(name, move |_, w, x| match w {
            None => query(&resolve(&folder, &string(name, &x)?)),
            Some(_) => Err(refusal(&format!("{name} with a left argument"), READ_ONLY)),
        })
    });
    let queries = QUERIES.map(|(name, query)| {
        let folder = folder.clone();
        SystemFunction::monadic(name, move |_, x| query(&resolve(&folder, &string(name, &x)?)))
    });
    let writers = WRITERS.map(|name| SystemFunction::refused(name, READ_ONLY));
    let functions = [at(folder.clone())].into_iter().chain(contents).chain(queries).chain(writers);
    Namespace::of(
        [("path", Value::from(&**folder))].into_iter().chain(functions.map(SystemFunction::into_field)),
    )
}

pub(super) fn resolve(folder: &str, path: &str) -> PathBuf {
    if path.is_empty() { folder.into() } else { Path::new(folder).join(path) }
}

fn at(folder: Rc<str>) -> SystemFunction {
    SystemFunction::new("•file.At", move |_, w, x| {
        let base = w.map_or(Ok(folder.to_string()), |w| string("•file.At", &w))?;
        text_value(&resolve(&base, &string("•file.At", &x)?).to_string_lossy())
    })
}

fn on_disk<T>(path: &Path, outcome: io::Result<T>) -> Result<T> {
    outcome.map_err(|cause| Error::new(describe_io_error(&path.display().to_string(), &cause)))
}

fn read(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let limited = fs::File::open(path).map(|file| file.take(ARRAY_ELEMENTS as u64 + 1));
    on_disk(path, limited.and_then(|mut file| file.read_to_end(&mut bytes)))?;
    Ok(bytes)
}

fn read_text(path: &Path) -> Result<String> {
    decode(&read(path)?).map_err(|cause| Error::new(format!("{} {cause}", path.display())))
}

fn lines(path: &Path) -> Result<Value> {
    let text = read_text(path)?.replace("\r\n", "\n");
    strings(text.split_terminator(['\n', '\r']).map(text_value).collect::<Result<_>>()?)
}

fn list(path: &Path) -> Result<Value> {
    let names = fs::read_dir(path).and_then(|entries| entries.map(|entry| Ok(entry?.file_name())).collect());
    let mut names: Vec<_> = on_disk(path, names)?;
    names.sort();
    strings(names.iter().map(|name| Value::from(&*name.to_string_lossy())).collect())
}

/// A list whose fill is the empty string.
fn strings(strings: Vec<Value>) -> Result<Value> {
    Ok(Array::from_values(&[strings.len()], strings)?.refilled(Some("".into()))?.into())
}

fn time(path: &Path, pick: fn(&Metadata) -> io::Result<SystemTime>) -> Result<Value> {
    Ok(unix_seconds(on_disk(path, path.metadata().and_then(|metadata| pick(&metadata)))?).into())
}

fn file_type(path: &Path) -> Result<Value> {
    #[cfg(unix)]
    use std::os::unix::fs::FileTypeExt;
    let letter = match on_disk(path, path.symlink_metadata())?.file_type() {
        kind if kind.is_dir() => 'd',
        kind if kind.is_symlink() => 'l',
        #[cfg(unix)]
        kind if kind.is_fifo() => 'p',
        #[cfg(unix)]
        kind if kind.is_socket() => 's',
        #[cfg(unix)]
        kind if kind.is_block_device() => 'b',
        #[cfg(unix)]
        kind if kind.is_char_device() => 'c',
        _ => 'f',
    };
    Ok(letter.into())
}

/// The parent folder, the base name, and the extension with its dot.
fn parts(path: &Path) -> Result<[String; 3]> {
    let text = path.to_string_lossy();
    let Some((parent, name)) = text.trim_end_matches(is_separator).rsplit_once(is_separator) else {
        bail!("{text} has no parent folder");
    };
    let (base, extension) = name.split_at(name.rfind('.').filter(|&dot| dot > 0).unwrap_or(name.len()));
    Ok([folder_text(Path::new(parent)).to_string(), base.to_owned(), extension.to_owned()])
}
