//! `psi-opt`: runs passes on IR text, and prints or interprets the result.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use psicc_middle::diagnostics::{Diagnostic, Kind};
use psicc_middle::interp::{Interpreter, Stop};
use psicc_middle::ir::Module;
use psicc_middle::pipeline::{self, Level, Options};
use psicc_middle::{link, stats, text, verify};

/// Runs passes on psicc's IR text, verifying after each, and prints or interprets the result.
#[derive(Parser)]
#[command(name = "psi-opt", version)]
struct Arguments {
    /// The IR text, as `psicc --emit=ir` writes it; `-` is the standard input. Several modules are merged
    #[arg(required_unless_present = "list_passes")]
    files: Vec<PathBuf>,
    /// The passes to run, in order
    #[arg(long, value_delimiter = ',', value_name = "A,B")]
    passes: Vec<String>,
    /// Run the whole pipeline of this level or, with --passes, tune them for it
    #[arg(short = 'O', value_parser = ["0", "1", "2", "3", "s"])]
    level: Option<String>,
    /// With -O, stop where other modules can be merged in
    #[arg(long, requires = "level", conflicts_with = "passes")]
    before_link: bool,
    /// A flag of the optimiser as psicc takes it, such as -fdump-after=gvn
    #[arg(short = 'f', value_name = "FLAG")]
    flags: Vec<String>,
    /// A flag of the machine as psicc takes it, such as -mcpu=st231x
    #[arg(short = 'm', value_name = "FLAG")]
    machine_flags: Vec<String>,
    /// Run `main` and exit with its result, instead of printing the module
    #[arg(long)]
    interpret: bool,
    /// How many instructions --interpret may run
    #[arg(long, default_value_t = 10_000_000_000, value_name = "COUNT")]
    fuel: u64,
    /// Print the names of the passes
    #[arg(long)]
    list_passes: bool,
}

fn main() -> ExitCode {
    std::panic::set_hook(Box::new(|panic| {
        eprintln!("psi-opt: internal compiler error {}: {panic}", stats::activity().unwrap_or_default());
        std::process::exit(4);
    }));
    run(&Arguments::parse()).unwrap_or_else(|message| {
        eprintln!("psi-opt: error: {message}");
        ExitCode::FAILURE
    })
}

fn run(arguments: &Arguments) -> Result<ExitCode, String> {
    let Some((first, others)) = arguments.files.split_first().filter(|_| !arguments.list_passes) else {
        let names: String = pipeline::pass_names().skip(1).map(|name| format!("{name}\n")).collect();
        return print(names.as_bytes()).and(Ok(ExitCode::SUCCESS));
    };
    let mut module = read(first)?;
    for path in others {
        link::merge(&mut module, read(path)?).map_err(|message| format!("{}: {message}", path.display()))?;
    }

    let options = options(arguments, &module)?;
    let passes: Vec<&str> = arguments.passes.iter().map(String::as_str).collect();
    match arguments.level {
        Some(_) if arguments.before_link => pipeline::before_link(&mut module, &options),
        Some(_) if passes.is_empty() => pipeline::run(&mut module, &options),
        _ => pipeline::run_passes(&mut module, &passes, &options)?,
    }
    let sink = &options.inspection.diagnostics;
    let has_failed = sink.has_errors();
    let is_remark = |said: &Diagnostic| matches!(said.kind, Kind::Remark(_) | Kind::Missed(_));
    sink.take().iter().filter(|said| !is_remark(said)).for_each(|said| eprintln!("psi-opt: {said}"));
    if has_failed {
        return Ok(ExitCode::FAILURE);
    }
    if arguments.interpret {
        return interpret(&module, arguments.fuel);
    }
    print(text::print(&module).as_bytes()).and(Ok(ExitCode::SUCCESS))
}

fn read(path: &Path) -> Result<Module, String> {
    let in_file = |message: String| format!("{}: {message}", path.display());
    let source = match path.to_str() {
        Some("-") => std::io::read_to_string(std::io::stdin()),
        _ => std::fs::read_to_string(path),
    };
    let source = source.map_err(|error| in_file(error.to_string()))?;
    let module = text::parse(&source).map_err(|error| in_file(error.to_string()))?;
    verify::verify_module(&module).map_err(in_file)?;
    Ok(module)
}

fn options(arguments: &Arguments, module: &Module) -> Result<Options, String> {
    let mut options = Options::for_level(match arguments.level.as_deref() {
        Some("0") => Level::O0,
        Some("1") => Level::O1,
        Some("3") => Level::O3,
        Some("s") => Level::Os,
        _ => Level::O2,
    });
    options.inspection.verify = true;
    let mut machine = psicc_backend::Options::for_level(2);
    let flags = arguments.flags.iter().map(|flag| format!("-f{flag}"));
    for flag in flags.chain(arguments.machine_flags.iter().map(|flag| format!("-m{flag}"))) {
        let is_known =
            if flag.starts_with("-f") { options.apply_flag(&flag) } else { machine.apply_flag(&flag) };
        if !is_known? {
            return Err(format!("`{flag}` is not a flag of the optimiser"));
        }
    }
    options.tuning.if_conversion = Some(psicc_backend::if_conversion_model(module.target, &machine));
    Ok(options)
}

fn interpret(module: &Module, fuel: u64) -> Result<ExitCode, String> {
    let mut interpreter = Interpreter::load(module, fuel).map_err(|stop| stop.to_string())?;
    let outcome = interpreter.call("main", &[]);
    print(&interpreter.output)?;
    match outcome {
        Ok(results) => Ok(ExitCode::from(results.first().map_or(0, |&status| status as u8))),
        Err(Stop::Exit(status)) => Ok(ExitCode::from(status as u8)),
        Err(stop) => Err(stop.to_string()),
    }
}

fn print(bytes: &[u8]) -> Result<(), String> {
    std::io::stdout().write_all(bytes).map_err(|error| format!("cannot write the output: {error}"))
}
