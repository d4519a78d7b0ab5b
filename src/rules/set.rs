//! The loaded rule files, and the order in which their rules are tried.

use std::cell::OnceCell;
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use include_dir::{Dir, include_dir};
use rustc_hash::FxHashMap;

use super::read::{Contents, PureSystem, declared_tier, exports, imports, read};
use super::rule::{Definition, Rule, Tier};
use super::term::{DefinitionId, Op};
use crate::limits::IMPORT_DEPTH;
use crate::syntax::decode::{files_at, read_file};
use crate::syntax::error::{Result, SyntaxError};
use crate::syntax::sources::{self, Source};
use crate::syntax::span::Span;

static BUILT_IN: Dir = include_dir!("$CARGO_MANIFEST_DIR/rules");

pub(crate) const EXTENSION: &str = "rules";

pub(crate) struct RuleFile {
    pub(crate) name: String,
    pub(crate) text: Rc<str>,
    pub(crate) base: u32,
    pub(crate) is_built_in: bool,
    /// Read only for the definitions that another file imports.
    pub(crate) is_imported: bool,
    tier: Tier,
    /// Built-in files are read when their tier is first needed, to keep start-up short.
    contents: OnceCell<Contents>,
}

impl RuleFile {
    pub(crate) fn text_at(&self, span: Span) -> &str {
        &self.text[(span.start - self.base) as usize..(span.end - self.base) as usize]
    }
}

/// Which rules a derivation may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reach {
    Spec,
    User,
    Extended,
}

pub(crate) struct RuleSet {
    files: Vec<RuleFile>,
    is_pure: PureSystem,
    ordered: [OnceCell<Vec<Rc<Rule>>>; 3],
}

impl RuleSet {
    /// `is_pure` tells which system values a rule may name.
    pub(crate) fn empty(is_pure: PureSystem) -> RuleSet {
        RuleSet { files: Vec::new(), is_pure, ordered: Default::default() }
    }

    pub(crate) fn add_built_in(&mut self) {
        for (path, text) in built_in_files() {
            let name = format!("rules/{}", path.display()).replace('\\', "/");
            let Source { text, base, .. } = sources::add(&name, text);
            let tier = if declared_tier(&text) == Tier::Spec { Tier::Spec } else { Tier::Extended };
            self.files.push(RuleFile {
                name,
                text,
                base,
                is_built_in: true,
                is_imported: false,
                tier,
                contents: OnceCell::new(),
            });
        }
        self.ordered = Default::default();
    }

    /// Adds a rule file, or every one in a folder and below it.
    pub(crate) fn add_path(&mut self, path: &Path) -> Result<()> {
        let unplaced = |message: String| SyntaxError::new(message, Span::NONE);
        let paths = files_at(path, EXTENSION).map_err(unplaced)?;
        paths.iter().try_for_each(|path| {
            self.add_text(&path.display().to_string(), &read_file(path).map_err(unplaced)?)
        })
    }

    pub(crate) fn add_text(&mut self, name: &str, text: &str) -> Result<()> {
        self.add_file(name, text, &mut Vec::new())
    }

    /// `importers` are the files that wait for this one, if it is imported.
    fn add_file(&mut self, name: &str, text: &str, importers: &mut Vec<String>) -> Result<()> {
        let (source, is_imported) = (sources::add(name, text), !importers.is_empty());
        let base = source.base;
        importers.push(beside("", name));
        let is_library = is_imported
            && Path::new(name).extension().is_some_and(|extension| extension.eq_ignore_ascii_case("bqn"));
        for (relative, span) in if is_library { Vec::new() } else { imports(text, base)? } {
            let path = beside(name, &relative);
            if importers.contains(&path) || importers.len() > IMPORT_DEPTH {
                return Err(SyntaxError::new(format!("{path} imports itself"), span));
            }
            if self.imported(name, &relative).is_none() {
                let text = read_file(Path::new(&path)).map_err(|message| SyntaxError::new(message, span))?;
                self.add_file(&path, &text, importers)?;
            }
        }
        importers.pop();
        let index = self.files.len();
        let mut contents =
            if is_library { exports(text, base, index as u32) } else { self.read(name, text, base, index) }?;
        if is_imported {
            (contents.rules, contents.warnings, contents.tier) = (Vec::new(), Vec::new(), Tier::Spec);
        }
        self.refuse_duplicates(&contents)?;
        let (name, text, tier) = (name.to_owned(), source.text, contents.tier);
        let contents = contents.into();
        self.files.push(RuleFile { name, text, base, is_built_in: false, is_imported, tier, contents });
        self.ordered = Default::default();
        Ok(())
    }

    /// The loaded file that an `import` in another names. A user's own file hides a built-in one.
    fn imported(&self, importer: &str, relative: &str) -> Option<usize> {
        let path = beside(importer, relative);
        let is_own = self.files.iter().any(|file| file.is_built_in && std::ptr::eq(&*file.name, importer));
        let is_hidden = !is_own && Path::new(&path).exists();
        self.files.iter().position(|file| {
            beside("", &file.name) == path && if file.is_built_in { !is_hidden } else { !is_own }
        })
    }

    fn read(&self, name: &str, text: &str, base: u32, index: usize) -> Result<Contents> {
        let import = |relative: &str| Some(self.definitions(self.imported(name, relative)?).to_vec());
        read(text, base, index as u32, self.is_pure, &import)
    }

    /// Users' names are apart from the built-in ones, so that a new release cannot clash with them.
    fn refuse_duplicates(&self, new: &Contents) -> Result<()> {
        let rivals =
            (0..self.files.len()).filter(|&i| (self.files[i].tier == Tier::User) == (new.tier == Tier::User));
        let mut seen: FxHashMap<&str, Span> = FxHashMap::default();
        for rule in rivals.flat_map(|index| &self.contents(index).rules).chain(&new.rules) {
            if let Some(first) = seen.insert(&rule.name, rule.name_span) {
                let place =
                    sources::locate(first).map(|at| format!("{}:{}", at.name, at.line)).unwrap_or_default();
                let error = SyntaxError::new(format!("duplicate rule name {}", rule.name), rule.name_span);
                let advice = if new.tier == Tier::User {
                    ""
                } else {
                    "; to replace the built-in rules, add --no-builtin-rules"
                };
                return Err(error.with_help(format!("the first is at {place}{advice}")));
            }
        }
        Ok(())
    }

    fn contents(&self, index: usize) -> &Contents {
        let file = &self.files[index];
        // A test reads every built-in file, so a release has none that fails here.
        file.contents.get_or_init(|| self.read(&file.name, &file.text, file.base, index).unwrap_or_default())
    }

    pub(crate) fn files(&self) -> &[RuleFile] {
        &self.files
    }

    pub(crate) fn definitions(&self, file: usize) -> &[Definition] {
        &self.contents(file).definitions
    }

    pub(crate) fn is_built_in(&self, rule: &Rule) -> bool {
        self.files[rule.file as usize].is_built_in
    }

    fn added(&self) -> impl Iterator<Item = &Contents> {
        (0..self.files.len())
            .filter(|&index| !self.files[index].is_built_in)
            .map(|index| self.contents(index))
    }

    /// What is doubtful in the files that were added.
    pub(crate) fn warnings(&self) -> impl Iterator<Item = &SyntaxError> {
        self.added().flat_map(|contents| &contents.warnings)
    }

    /// The functions that the user's rules use by name, each with whether it stands on a left side.
    pub(crate) fn named_functions(&self) -> Vec<(DefinitionId, bool)> {
        let rules = self.added().flat_map(|contents| &contents.rules).filter(|rule| rule.tier == Tier::User);
        let mut named = Vec::new();
        for form in rules.flat_map(|rule| &rule.forms) {
            for (node, is_on_left) in form.terms.nodes().iter().zip(form.terms.reachable(form.patterns())) {
                if let Op::Defined(id @ DefinitionId { is_function: true, .. }) = node.op {
                    named.push((id, is_on_left));
                }
            }
        }
        named.sort_unstable();
        named.dedup();
        named
    }

    /// The last file that was loaded from this path, and not for its definitions alone.
    pub(crate) fn file_at(&self, path: &Path) -> Option<usize> {
        let path = beside("", &path.display().to_string());
        self.files.iter().rposition(|file| !file.is_imported && beside("", &file.name) == path)
    }

    pub(crate) fn has_tier(&self, tier: Tier) -> bool {
        self.files.iter().any(|file| file.tier == tier)
    }

    fn of_tier(&self, tier: Tier) -> impl Iterator<Item = &Rc<Rule>> {
        let files = (0..self.files.len()).filter(move |&index| self.files[index].tier == tier);
        files.flat_map(|index| &self.contents(index).rules)
    }

    /// Every rule: the specification's, then the user's, then the extended ones.
    pub(crate) fn all(&self) -> impl Iterator<Item = &Rc<Rule>> {
        [Tier::Spec, Tier::User, Tier::Extended].into_iter().flat_map(|tier| self.of_tier(tier))
    }

    /// The rules of a reach, in the order in which they are tried.
    pub(crate) fn ordered(&self, reach: Reach) -> &[Rc<Rule>] {
        self.ordered[reach as usize].get_or_init(|| {
            let mut rules = match reach {
                Reach::Spec => self.of_tier(Tier::Spec).cloned().collect(),
                Reach::User => self.of_tier(Tier::Spec).chain(self.of_tier(Tier::User)).cloned().collect(),
                Reach::Extended => self.with_replacements(),
            };
            rules.sort_by_key(|rule: &Rc<Rule>| (!rule.overrides, rule.method));
            rules
        })
    }

    fn with_replacements(&self) -> Vec<Rc<Rule>> {
        let is_spec = |name: &String| self.of_tier(Tier::Spec).any(|rule| rule.name == *name);
        let (replacements, others): (Vec<_>, Vec<_>) =
            (self.of_tier(Tier::User).chain(self.of_tier(Tier::Extended)))
                .partition(|rule| rule.replaces.as_ref().is_some_and(is_spec));
        let mut ordered = Vec::new();
        for rule in self.of_tier(Tier::Spec) {
            let before = ordered.len();
            ordered.extend(
                replacements.iter().copied().filter(|other| other.replaces.as_ref() == Some(&rule.name)),
            );
            if ordered.len() == before {
                ordered.push(rule);
            }
        }
        ordered.into_iter().chain(others).cloned().collect()
    }
}

/// The path and the text of each built-in file, with the paths in order.
pub(crate) fn built_in_files() -> Vec<(&'static Path, &'static str)> {
    let files = BUILT_IN.dirs().flat_map(Dir::files).chain(BUILT_IN.files());
    let files = files.filter(|file| file.path().extension().is_some_and(|extension| extension == EXTENSION));
    let mut files: Vec<_> =
        files.map(|file| (file.path(), file.contents_utf8().unwrap_or_default())).collect();
    files.sort_unstable_by_key(|&(path, _)| path);
    files
}

/// The path of `relative`, seen from the folder of `file`, without `.` and `..`.
fn beside(file: &str, relative: &str) -> String {
    let mut path = PathBuf::new();
    for part in Path::new(file).parent().unwrap_or(Path::new("")).join(relative).components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if path.file_name().is_some() => drop(path.pop()),
            _ => path.push(part),
        }
    }
    path.display().to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_built_in_file_reads() {
        let mut rules = RuleSet::empty(|_| true);
        let mut built_in = RuleSet::empty(|_| true);
        built_in.add_built_in();
        let mut faults = Vec::new();
        for file in built_in.files() {
            if let Err(error) = rules.add_text(&file.name, &file.text) {
                faults.push(format!("{:?}: {}", sources::locate(error.span), error.message));
            }
        }
        assert!(faults.is_empty(), "{}", faults.join("\n"));
        assert_eq!(built_in.all().count(), rules.all().count());
    }
}
