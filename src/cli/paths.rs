//! Every path on the command line, checked before any command starts.
//!
//! A command need not ask for this. A path is taken for an output unless it is positional, or its
//! value is named `FILE` or `IN.*`. The name `OUT.svg` also gives the output's format.

use std::path::{Path, PathBuf};

use clap::builder::{PathBufValueParser, TypedValueParser, ValueParser, ValueParserFactory};
use clap::{Arg, ArgMatches, Command};

use crate::cli::shell::Options;
use crate::formats::{FileError, FilesInUse};

/// A folder in which a command chooses the names. It gives its path only in return for those.
#[derive(Clone)]
pub struct OutputFolder(PathBuf);

impl ValueParserFactory for OutputFolder {
    type Parser = ValueParser;

    fn value_parser() -> ValueParser {
        PathBufValueParser::new().map(Self).into()
    }
}

impl OutputFolder {
    /// The folder, if files of these names in it replace no input and no other output.
    pub fn for_files(
        &self,
        names: impl IntoIterator<Item = impl AsRef<Path>>,
        options: &Options,
    ) -> Result<&Path, FileError> {
        options.files.clone().add_outputs_in(&self.0, names)?;
        Ok(&self.0)
    }
}

/// Whether a protocol that is written here is to be JSON, not TOML.
pub fn is_json(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("json"))
}

/// Refuses a command line on which an output would replace an input or another output.
pub fn check(mut command: Command, matches: &ArgMatches) -> Result<FilesInUse, FileError> {
    command.build();
    let (inputs, outputs): (Vec<_>, Vec<_>) =
        given_paths(&command, matches).into_iter().partition(|(argument, _)| is_input(argument));
    let mut files = FilesInUse::reading(inputs.into_iter().map(|(_, path)| path));
    files.keep("/dev/stdout".as_ref(), "the file that takes standard output".into());
    files.keep("/dev/stderr".as_ref(), "the file that takes standard error".into());
    for (argument, path) in outputs {
        match value_name(argument).rsplit('.').next().unwrap_or_default() {
            "toml" => files.add_output(path, &["toml", "json"]),
            ending => files.add_output(path, &[ending]),
        }?;
    }
    Ok(files)
}

fn given_paths<'a>(command: &'a Command, matches: &'a ArgMatches) -> Vec<(&'a Arg, &'a Path)> {
    let inner = matches
        .subcommand()
        .and_then(|(name, matches)| Some(given_paths(command.find_subcommand(name)?, matches)));
    // A global option is listed again by each subcommand.
    let own = command.get_arguments().filter(|own| !own.is_global_set() || inner.is_none());
    let paths = own.flat_map(|argument| {
        let paths = matches.try_get_many::<PathBuf>(argument.get_id().as_str()).ok().flatten();
        paths.into_iter().flatten().map(move |path| (argument, path.as_path()))
    });
    [Vec::from_iter(paths), inner.unwrap_or_default()].concat()
}

fn value_name(argument: &Arg) -> &str {
    argument.get_value_names().and_then(<[_]>::first).map_or("", |name| name.as_str())
}

fn is_input(argument: &Arg) -> bool {
    let name = value_name(argument);
    argument.is_positional() || name == "FILE" || name.starts_with("IN.")
}

#[cfg(test)]
mod tests {
    use std::any::TypeId;

    use clap::CommandFactory;

    use super::*;

    /// Goes through all commands, and lists the options that name a file to write.
    fn outputs(command: &Command) -> Vec<String> {
        let mut found = Vec::from_iter(command.get_subcommands().flat_map(outputs));
        for argument in command.get_arguments() {
            let (name, kind) = (value_name(argument), argument.get_value_parser().type_id());
            let place = format!("{} {argument}", command.get_name());
            let is_output = kind == TypeId::of::<PathBuf>() && !is_input(argument);
            assert_eq!(is_output, name.starts_with("OUT."), "{place}");
            assert_eq!(kind == TypeId::of::<OutputFolder>(), name == "DIR", "{place}");
            assert!(argument.get_id() != "out" || !is_input(argument), "{place}");
            found.extend(is_output.then_some(place));
        }
        found
    }

    #[test]
    fn every_output_of_every_command_is_declared_so_that_it_is_checked() {
        let mut command = crate::cli::Arguments::command();
        command.build();
        assert!(outputs(&command).contains(&"gap --certificate <OUT.v>".into()));
    }
}
