//! Makes the objects of the units that take part in a link.
//!
//! Each unit is finished under the flags that it was compiled with. The largest start first, and a thread holds one
//! unit at a time.

use std::cmp::Reverse;
use std::ffi::OsString;
use std::path::Path;

use psicc_backend::Position;
use psicc_middle::lto::{self, Plan, Resolution, digest};
use psicc_middle::stats::in_phase;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::cache::Cache;
use super::inputs::{Inputs, Unit};
use super::options::is_binding;
use super::stand_in::defines;
use crate::driver::command::Command;
use crate::driver::files::Temporary;
use crate::driver::link::Image;
use crate::driver::{Failure, Outcome, compile, flags, tell, threads};

/// An object for each of the `included` units.
pub(super) fn finish(
    command: &Command,
    inputs: &Inputs,
    included: &[usize],
    resolution: &Resolution,
) -> Outcome<Vec<Temporary>> {
    let units: Vec<&Unit> = included.iter().map(|&unit| &inputs.units[unit]).collect();
    let planned = planned(&units, command.link.image);
    let mut order: Vec<usize> = (0..units.len()).collect();
    order.sort_by_cached_key(|&unit| Reverse(units[unit].summary.size()));
    let size = units.iter().map(|unit| unit.summary.size()).sum();
    let most = command.lto.jobs.unwrap_or(usize::MAX);
    let mut results = threads::on_large_stack(|| {
        let plan = in_phase(command.stats(), "plan", || Plan::new(&planned, resolution));
        let link = Link { command, units: &units, plan, cache: Cache::open(command) };
        threads::in_pool(size, most, command.settings.threads, || {
            Ok(order.iter().par_bridge().map(|&unit| (unit, link.object(unit))).collect::<Vec<_>>())
        })
    })??;
    results.sort_by_key(|result| result.0);
    let objects: Vec<Option<Temporary>> =
        results.into_iter().map(|it| it.1.map_err(Failure::report).ok()).collect();
    objects.into_iter().collect::<Option<_>>().ok_or(Failure::Reported)
}

fn planned<'a>(units: &[&'a Unit], image: Image) -> Vec<lto::Unit<'a>> {
    let mut tags = FxHashSet::default();
    let plan_unit = |unit: &&'a Unit| {
        let summary = &unit.summary;
        let first_name = summary.globals().filter(|data| defines(data)).map(|data| &data.name).min();
        // The result of `-r` may yet meet another with a source of the same name.
        let mut tag = digest(&(&summary.source, first_name.filter(|_| image == Image::Relocatable))) as u32;
        while !tags.insert(tag) {
            tag = tag.wrapping_add(1);
        }
        let binding: Vec<&String> = summary.origin.flags.iter().filter(|flag| is_binding(flag)).collect();
        lto::Unit { summary, tag, class: digest(&binding) }
    };
    units.iter().map(plan_unit).collect()
}

struct Link<'a> {
    command: &'a Command,
    units: &'a [&'a Unit],
    plan: Plan<'a>,
    cache: Option<Cache>,
}

impl Link<'_> {
    fn object(&self, unit: usize) -> Outcome<Temporary> {
        let (bytes, was_kept) = self.code(unit)?;
        let Unit { name, summary, .. } = self.units[unit];
        if self.command.is_verbose {
            tell(&format!("{name}: {}\n", if was_kept { "from the cache" } else { "optimised at the link" }));
        }
        Temporary::holding(summary.source.as_ref(), "o", &bytes)
    }

    /// The unit's object, and whether the cache had it.
    fn code(&self, unit: usize) -> Outcome<(Vec<u8>, bool)> {
        let read = |unit: usize, range| {
            let Unit { name, stored, .. } = self.units[unit];
            stored.part(range).ok_or_else(|| format!("'{name}' is damaged"))?.read()
        };
        let in_unit = |message: String| format!("{}: {message}", self.units[unit].name);
        let (orders, cache) = (self.plan.orders(unit), self.cache.as_ref());
        let passed_on: Vec<&String> = self.command.lto.passed_on_flags().collect();
        let key =
            |contents: u128| digest(&(contents, &passed_on, self.command.link.image == Image::Executable));

        let rough_key = key(orders.rough_key());
        if let Some(kept) = cache.and_then(|cache| cache.get(rough_key)) {
            return Ok((kept, true));
        }
        let excerpts = orders.excerpts(&read).map_err(in_unit)?;
        let exact_key = key(orders.exact_key(&excerpts));
        let kept = cache.and_then(|cache| cache.get(exact_key));
        let was_kept = kept.is_some();
        let bytes = match kept {
            Some(kept) => kept,
            None => {
                let module = in_phase(self.command.stats(), "read", || orders.module(excerpts, &read));
                let source = Path::new(&self.units[unit].summary.source);
                let finished =
                    compile::finish_module(&self.command_for(unit)?, source, module.map_err(in_unit)?)?;
                // Its messages have to show again at the next link.
                cache.filter(|_| finished.was_quiet).inspect(|cache| cache.put(exact_key, &finished.object));
                finished.object
            }
        };
        cache.filter(|_| exact_key != rough_key).inspect(|cache| cache.add_key(exact_key, rough_key));
        Ok((bytes, was_kept))
    }

    /// The command that compiled the unit, as far as it still matters.
    fn command_for(&self, unit: usize) -> Outcome<Command> {
        let start = ["-c".into(), format!("--target={}", self.command.platform().triple)];
        let stored = &self.units[unit].summary.origin.flags;
        let words = start.iter().chain(stored).chain(self.command.lto.passed_on_flags());
        let mut command = flags::parse(words.map(OsString::from).collect())?;
        command.toolchain = self.command.toolchain.clone();
        let (settings, stats) = (&mut command.settings, &self.command.settings.middle.inspection.stats);
        settings.middle.inspection.stats.clone_from(stats);
        settings.backend.inspection.stats.clone_from(stats);
        if self.command.link.image == Image::Executable && settings.backend.position == Position::Shared {
            settings.backend.position = Position::Executable;
        }
        Ok(command)
    }
}
