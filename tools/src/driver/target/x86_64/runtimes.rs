//! The system's libraries that instrumented code calls.

use std::ffi::OsString;
use std::path::PathBuf;

use object::read::archive::{ArchiveFile, ArchiveMember};
use object::read::elf::ElfFile64;
use object::{Endianness, Object, ObjectSection, ObjectSymbol};
use psicc_middle::instrument::Coverage;
use psicc_middle::ir::{Hooks, Sanitizers};

use crate::driver::command::Command;
use crate::driver::link::Image;
use crate::driver::toolchain::find_in;
use crate::driver::{Failure, Outcome};

/// What goes before the user's operands, and what goes after them.
pub(super) fn arguments(command: &Command, folders: &[PathBuf]) -> Outcome<[Vec<OsString>; 2]> {
    let (options, instrumentation) = (&command.link, &command.settings.frontend.attributes.instrumentation);
    let [mut before, mut after] = [Vec::new(), Vec::new()];
    if options.omits_libraries || options.image == Image::Relocatable {
        return Ok([before, after]);
    }
    after.extend(command.coverage.counts.then(|| locate(folders, "gcov", true)).transpose()?);
    let wanted = instrumentation.sanitizers - instrumentation.trapping;
    // These replace `malloc`, so they come first.
    let allocators =
        [(Sanitizers::ADDRESS, "asan"), (Sanitizers::THREAD, "tsan"), (Sanitizers::LEAK, "lsan")];
    let is_static = |name: &str| options.is_static || options.static_runtimes.iter().any(|it| it == name);
    let mut needs_companions = false;
    if let Some((_, name)) = allocators.into_iter().find(|row| wanted.contains(row.0)) {
        if options.is_static {
            return Err(format!("lib{name} cannot be part of a program that is linked with '-static'").into());
        }
        let is_executable = options.image == Image::Executable;
        before.extend(
            find_in(folders, &format!("lib{name}_preinit.o")).filter(|_| is_executable).map(OsString::from),
        );
        if is_executable || !is_static(name) {
            let mode = if is_static(name) { "--whole-archive" } else { "--no-as-needed" };
            let library = locate(folders, name, is_static(name))?;
            before.extend(["--push-state".into(), mode.into(), library, "--pop-state".into()]);
            needs_companions = is_static(name);
        }
    }
    if options.has_fuzzer && options.image == Image::Executable {
        // Without a sanitiser's runtime, these show it the arguments of `memcmp` and its kin.
        let parts = ["fuzzer"].into_iter().chain(before.is_empty().then_some("fuzzer_interceptors"));
        let libraries = parts.map(locate_fuzzer).collect::<Outcome<Vec<_>>>()?;
        before.extend(
            ["--whole-archive".into()].into_iter().chain(libraries).chain(["--no-whole-archive".into()]),
        );
        after.push("-l:libstdc++.so.6".into());
        needs_companions = true;
    }
    if wanted.intersects(Sanitizers::OF_UBSAN) {
        after.push(locate(folders, "ubsan", is_static("ubsan"))?);
        needs_companions |= is_static("ubsan");
    }
    after.extend(
        ["-lrt", "-ldl", "-lpthread", "-lm"].into_iter().filter(|_| needs_companions).map(OsString::from),
    );
    Ok([before, after])
}

/// Under `-pg`, a program starts from a file that also starts the profiler.
pub(super) fn start_file<'a>(command: &Command, usual: &'a str) -> &'a str {
    match usual {
        _ if !command.settings.frontend.attributes.instrumentation.hooks.contains(Hooks::MCOUNT) => usual,
        "crt1.o" | "Scrt1.o" => "gcrt1.o",
        "rcrt1.o" => "grcrt1.o",
        _ => usual,
    }
}

/// libgcov takes only objects of just its own version, which is the first word of its `__gcov_master`.
pub(super) fn gcov_version(command: &Command) -> Outcome<u32> {
    const OLDEST: u32 = 12;
    let path = PathBuf::from(locate(&command.library_folders()?, "gcov", true)?);
    let bytes = std::fs::read(&path).map_err(|error| Failure::io("read", &path, &error))?;
    let version_in = |member: ArchiveMember| {
        let file = ElfFile64::<Endianness>::parse(member.data(&*bytes).ok()?).ok()?;
        let master = file.symbol_by_name("__gcov_master")?;
        let data = file.section_by_index(master.section_index()?).ok()?.data().ok()?;
        Some(u32::from_le_bytes(*data.get(master.address() as usize..)?.first_chunk()?))
    };
    let version =
        ArchiveFile::parse(&*bytes).ok().and_then(|archive| archive.members().flatten().find_map(version_in));
    let version = version.filter(|&version| Coverage::major_version(version) >= OLDEST);
    Ok(version.ok_or_else(|| {
        format!("'{}' is not from gcc {OLDEST} or later, whose format psicc writes", path.display())
    })?)
}

/// A part of libFuzzer, from the newest of the runtimes that distributions install with clang.
fn locate_fuzzer(part: &str) -> Outcome<OsString> {
    let entries =
        |folder: PathBuf| std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let is_llvm =
        |path: &PathBuf| path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"llvm"));
    let own = entries("/usr/lib".into()).filter(is_llvm).map(|it| it.join("lib/clang"));
    let mut versions: Vec<PathBuf> =
        own.chain(["/usr/lib/clang", "/usr/lib64/clang"].map(PathBuf::from)).flat_map(entries).collect();
    let major = |path: &PathBuf| path.file_name()?.to_str()?.split('.').next()?.parse::<u32>().ok();
    versions.sort_by_key(|path| std::cmp::Reverse(major(path)));
    let folders: Vec<PathBuf> = versions.iter().flat_map(|version| entries(version.join("lib"))).collect();
    let [long, short] = ["-x86_64", ""].map(|suffix| format!("libclang_rt.{part}{suffix}.a"));
    let is_native =
        |it: &&PathBuf| it.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"x86_64"));
    let found = find_in(&folders, &long)
        .or_else(|| folders.iter().filter(is_native).map(|it| it.join(&short)).find(|it| it.exists()));
    let advice = "it comes with clang, in the package libclang-rt-dev on Debian and compiler-rt on Fedora";
    Ok(found.ok_or_else(|| format!("cannot find '{long}': {advice}"))?.into())
}

fn locate(folders: &[PathBuf], name: &str, is_static: bool) -> Outcome<OsString> {
    let file = format!("lib{name}.{}", if is_static { "a" } else { "so" });
    let advice = format!(
        "it comes with gcc's support library, in the package libgcc-N-dev on Debian and lib{name} on Fedora"
    );
    Ok(find_in(folders, &file).ok_or_else(|| format!("cannot find '{file}': {advice}"))?.into())
}
