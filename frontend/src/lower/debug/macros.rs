//! The history of the macros, for `-g3`.

use cranelift_entity::EntityRef;
use psicc_middle::debug::{File, Macro};

use super::Describer;
use crate::preprocess::MacroStep;
use crate::source::Pos;

impl Describer<'_> {
    pub(in crate::lower) fn describe_macros(&mut self, history: &[MacroStep]) {
        if history.is_empty() || !self.has_variables() {
            return;
        }
        let sources = self.sources;
        let line = |pos: Pos| sources.locate(pos).map_or(0, |location| location.line);
        let is_predefined = |step: &&MacroStep| matches!(step, MacroStep::Define(pos, _) | MacroStep::Undefine(pos, _) if line(*pos) == 0);
        let mut steps: Vec<Macro> = (history.iter())
            .map(|step| match *step {
                MacroStep::Define(pos, ref text) => Macro::Define { line: line(pos), text: text.clone() },
                MacroStep::Undefine(pos, name) => {
                    Macro::Undefine { line: line(pos), name: self.names.text(name).into() }
                }
                MacroStep::Enter(pos, start) => Macro::Enter {
                    line: line(pos),
                    file: self.position(start).map_or(File::new(0), |it| it.file),
                },
                MacroStep::Leave => Macro::Leave,
            })
            .collect();
        steps.insert(
            history.iter().take_while(is_predefined).count(),
            Macro::Enter { line: 0, file: File::new(0) },
        );
        steps.push(Macro::Leave);
        self.described.macros = steps;
    }
}
