//! The machine IR as text, for people to read. Nothing parses it.

use std::fmt::{self, Display, Formatter};

use super::{Anchor, Block, Constraint, Function, Inst, InstFlags, Machine, Operand, Payload, Place, Role};

impl Function {
    /// `explain` gives the text of an instruction, from it and its block's successors, where the target has one.
    pub(crate) fn display<'a>(
        &'a self,
        machine: &'a dyn Machine,
        explain: impl Fn(&Inst, &[Block]) -> Option<String> + 'a,
    ) -> impl Display + 'a {
        fmt::from_fn(move |f| {
            for (slot, data) in &self.slots {
                let kind = if data.is_spill { "spill" } else { "object" };
                writeln!(f, "{slot} = {kind}, size {}, align {}", data.size, data.align)?;
            }
            for (block, data) in &self.blocks {
                write!(f, "{block}:  ; frequency {:.3}", data.frequency)?;
                write_list(f, ", from ", &data.preds)?;
                write_list(f, ", to ", &data.succs)?;
                writeln!(f)?;
                for phi in &data.phis {
                    write!(f, "    {} = phi", phi.result)?;
                    write_list(f, " ", &phi.args)?;
                    writeln!(f)?;
                }
                for inst in &data.insts {
                    let text = explain(inst, &data.succs);
                    writeln!(f, "    {}", inst.display(machine, text.as_deref()))?;
                }
            }
            Ok(())
        })
    }
}

impl Inst {
    /// `text` stands for the opcode, the uses and the payload.
    pub(crate) fn display<'a>(
        &'a self,
        machine: &'a dyn Machine,
        text: Option<&'a str>,
    ) -> impl Display + 'a {
        fmt::from_fn(move |f| {
            let show = |operand: &'a Operand| operand.display(machine);
            write_list(f, "", self.defs().map(show))?;
            if self.defs().next().is_some() {
                f.write_str(" = ")?;
            }
            if let Some(text) = text {
                f.write_str(text)?;
            } else {
                f.write_str(self.opcode.shared_name().unwrap_or_else(|| machine.opcode_name(self.opcode)))?;
                write_list(f, " ", self.operands.iter().filter(|operand| !operand.is_def()).map(show))?;
                write_payload(f, &self.payload)?;
            }
            if self.flags.contains(InstFlags::GUARDED) {
                f.write_str(" guarded")?;
            }
            if !self.is_call() {
                write_list(f, " clobbers ", self.clobbers.iter().map(|reg| machine.register_name(reg)))?;
            }
            Ok(())
        })
    }
}

/// Writes `prefix` and the items, or nothing if there is none.
fn write_list<T: Display>(
    f: &mut Formatter,
    prefix: &str,
    items: impl IntoIterator<Item = T>,
) -> fmt::Result {
    for (index, item) in items.into_iter().enumerate() {
        write!(f, "{}{item}", if index == 0 { prefix } else { ", " })?;
    }
    Ok(())
}

impl Operand {
    pub(crate) fn display<'a>(&'a self, machine: &'a dyn Machine) -> impl Display + 'a {
        fmt::from_fn(move |f| {
            match self.role {
                Role::Physical => return f.write_str(&machine.register_name(self.reg())),
                Role::LateUse => f.write_str("late ")?,
                Role::EarlyDef => f.write_str("early ")?,
                Role::Use | Role::Def => {}
            }
            write!(f, "{}", self.vreg)?;
            match (self.place(), self.constraint) {
                (Some(Place::Reg(register)), _) => write!(f, ":{}", machine.register_name(register)),
                (Some(Place::Slot(slot)), _) => write!(f, ":{slot}"),
                (None, Constraint::Any) => Ok(()),
                (None, Constraint::MayBeMemory) => f.write_str("(mem)"),
                (None, Constraint::Fixed(register)) => write!(f, "({})", machine.register_name(register)),
                (None, Constraint::Within(subset)) => {
                    let members = machine.subsets()[usize::from(subset.0)].iter();
                    write_list(f, "(", members.map(|register| machine.register_name(register)))?;
                    f.write_str(")")
                }
                (None, Constraint::Tied(input)) => write!(f, "(={input})"),
                (None, Constraint::PreferTied(input)) => write!(f, "(~{input})"),
                (None, Constraint::PairHigh) => f.write_str("(high)"),
            }
        })
    }
}

fn write_payload(f: &mut Formatter, payload: &Payload) -> fmt::Result {
    match payload.anchor {
        Anchor::None => {}
        Anchor::Symbol(symbol) => write!(f, " {symbol}")?,
        Anchor::Slot(slot) => write!(f, " {slot}")?,
        Anchor::Block(block) => write!(f, " {block}")?,
        Anchor::Table(index) => write!(f, " table{index}")?,
    }
    let fields = [
        ("imm", payload.immediate),
        ("disp", payload.displacement.into()),
        ("width", payload.width.into()),
        ("cond", payload.condition.into()),
        ("scale", payload.scale.into()),
        ("form", payload.form.into()),
        ("extra", payload.extra.into()),
    ];
    fields.iter().filter(|(_, value)| *value != 0).try_for_each(|(name, value)| write!(f, " {name}={value}"))
}
