//! The questions that build systems put to a compiler before they trust it with a file.

use std::path::{Path, PathBuf};

use psicc_frontend::preprocess::GNUC_VERSION;

use super::command::{Command, STANDARD_STREAM};
use super::toolchain::find_in;
use super::{Failure, Outcome, cache, files, tell};

pub(super) enum Query {
    Help,
    /// The page of the manual that lists all that psicc accepts.
    Accepted,
    Version,
    Machine,
    /// The version of gcc that psicc stands in for, in so many parts.
    GnuVersion(usize),
    SearchFolders,
    File(String),
    Program(String),
    Sysroot,
    /// Not a question, but it too is all that a command does: fill this folder with psicc's other names.
    InstallLinks(PathBuf),
    /// One whose answer is always this.
    Fixed(&'static str),
}

impl Query {
    pub(super) fn from_flag(flag: &str) -> Option<Query> {
        let flag = flag.strip_prefix('-').filter(|rest| rest.starts_with("-print")).unwrap_or(flag);
        Some(match flag.split_once('=').unwrap_or((flag, "")) {
            ("--help", "accepted") => Query::Accepted,
            ("--help", _) => Query::Help,
            ("--version", "") => Query::Version,
            ("-dumpmachine", "") => Query::Machine,
            ("-dumpversion", "") => Query::GnuVersion(1),
            ("-dumpfullversion", "") => Query::GnuVersion(3),
            ("-print-search-dirs", "") => Query::SearchFolders,
            ("-print-file-name", name) => Query::File(name.to_owned()),
            ("-print-libgcc-file-name", "") => Query::File("libgcc.a".to_owned()),
            ("-print-prog-name", name) => Query::Program(name.to_owned()),
            ("-print-sysroot", "") => Query::Sysroot,
            ("-print-multiarch", "") => Query::Machine,
            ("--install-links", folder) if !folder.is_empty() => Query::InstallLinks(folder.into()),
            ("-print-multi-directory", "") => Query::Fixed("."),
            ("-print-multi-os-directory", "") => Query::Fixed("../lib"),
            ("-print-multi-lib", "") => Query::Fixed(".;"),
            _ => return None,
        })
    }

    fn answer(&self, command: &Command) -> Outcome<String> {
        let (toolchain, platform) = (&command.toolchain, command.platform());
        let shown = |path: PathBuf| path.display().to_string();
        Ok(match self {
            Query::Help => include_str!("help.txt").to_owned(),
            Query::Accepted => psicc_frontend::accepted::manual(),
            Query::InstallLinks(folder) => install_links(folder, platform.triple).map(|()| String::new())?,
            Query::Version => version(),
            Query::Machine => platform.triple.to_owned(),
            Query::GnuVersion(parts) => gnu_version(*parts),
            Query::SearchFolders => {
                let list =
                    |folders: Vec<PathBuf>| folders.into_iter().map(shown).collect::<Vec<_>>().join(":");
                let program = std::env::current_exe().unwrap_or_default();
                let install = program.parent().unwrap_or(&program).display();
                let (programs, libraries) =
                    (list(toolchain.prefixes.clone()), list(command.library_folders()?));
                format!("install: {install}/\nprograms: ={programs}\nlibraries: ={libraries}")
            }
            // The folder of that name beside libgcc holds gcc's headers, which are not for psicc.
            Query::File(name) if name == "include" => shown(cache::compiler_headers(platform)?),
            Query::File(name) => {
                find_in(&command.library_folders()?, name).map_or_else(|| name.clone(), shown)
            }
            Query::Program(name) if name == "ld" => shown(command.linker()),
            Query::Program(name) => shown(toolchain.program(name)),
            Query::Sysroot => toolchain.sysroot.clone().map(shown).unwrap_or_default(),
            Query::Fixed(answer) => (*answer).to_owned(),
        })
    }
}

/// Answers the command's questions. True if that is all it asks for.
pub(super) fn answer(command: &Command) -> Outcome<bool> {
    if let Some(query) = command.queries.first() {
        let lines: String = query.answer(command)?.lines().flat_map(|line| [line, "\n"]).collect();
        files::write_output(STANDARD_STREAM.as_ref(), lines.as_bytes())?;
        return Ok(true);
    }
    if !command.is_verbose && !command.is_dry_run {
        return Ok(false);
    }
    // musl's and FFmpeg's scripts choose their flags by the last line.
    let (own, gnu, triple) = (env!("CARGO_PKG_VERSION"), gnu_version(3), command.platform().triple);
    tell(&format!(
        "psicc version {own}\nTarget: {triple}\nThread model: posix\ngcc version {gnu} (psicc {own})\n"
    ));
    if command.inputs().any(|input| input.language.is_some()) {
        // CMake and Meson learn the implicit include folders from these very words.
        let paths = &command.settings.frontend.include_paths;
        let list = |lists: &[&[PathBuf]]| -> String {
            lists
                .concat()
                .iter()
                .filter(|folder| folder.is_dir())
                .map(|folder| format!(" {}\n", folder.display()))
                .collect()
        };
        tell(&format!(
            "#include \"...\" search starts here:\n{}#include <...> search starts here:\n{}End of search list.\n",
            list(&[&paths.quote]),
            list(&[&paths.user, &paths.system, &paths.standard])
        ));
    }
    Ok(command.operands.is_empty())
}

/// Makes `cc`, `gcc` and `TRIPLE-gcc` in `folder` lead to this program. Only a link to another psicc is replaced.
fn install_links(folder: &Path, triple: &str) -> Outcome {
    let program = std::env::current_exe().map_err(|error| Failure::io("find", "psicc".as_ref(), &error))?;
    std::fs::create_dir_all(folder).map_err(|error| Failure::io("create", folder, &error))?;
    for link in ["cc", "gcc", &format!("{triple}-gcc")].map(|name| folder.join(name)) {
        if link.read_link().is_ok_and(|old| old.file_name() == program.file_name()) {
            _ = std::fs::remove_file(&link);
        }
        std::os::unix::fs::symlink(&program, &link).map_err(|error| Failure::io("create", &link, &error))?;
    }
    Ok(())
}

/// Meson takes a compiler to have gcc's flags only if this text names the foundation.
fn version() -> String {
    format!(
        "psicc {}\nIt takes the flags and the dialect of the Free Software Foundation's gcc {}.",
        env!("CARGO_PKG_VERSION"),
        gnu_version(3)
    )
}

fn gnu_version(parts: usize) -> String {
    GNUC_VERSION.map(|part| part.to_string())[..parts].join(".")
}
