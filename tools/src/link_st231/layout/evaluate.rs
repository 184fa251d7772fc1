//! The values of a script's expressions, during one pass.

use super::Layout;
use super::pass::Pass;
use crate::link_st231::script::{Expression, Function};

#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub(in crate::link_st231) struct Value {
    pub(in crate::link_st231) number: u64,
    /// Inside an output section, what is not an address counts from the section's start when it is assigned.
    pub(in crate::link_st231) is_address: bool,
}

impl Value {
    pub(super) fn address(number: u64) -> Value {
        Value { number, is_address: true }
    }

    fn number(number: u64) -> Value {
        Value { number, is_address: false }
    }
}

impl Pass<'_, '_> {
    pub(super) fn evaluate(&self, expression: &Expression) -> Result<Value, String> {
        Ok(match expression {
            Expression::Number(number) => Value::number(*number),
            Expression::Symbol(name) if name == "." => Value::address(self.dot),
            Expression::Symbol(name) => {
                self.symbol(name).ok_or_else(|| format!("the symbol `{name}` is not defined"))?
            }
            Expression::Binary(operator, operands) => match (*operator, self.evaluate(&operands[0])?) {
                ("&&", Value { number: 0, .. }) => Value::number(0),
                ("||", Value { number: 1.., .. }) => Value::number(1),
                (_, left) => apply(operator, left, self.evaluate(&operands[1])?)?,
            },
            Expression::Conditional(parts) => {
                self.evaluate(&parts[if self.evaluate(&parts[0])?.number != 0 { 1 } else { 2 }])?
            }
            Expression::Call(function, name) => self.call(*function, name)?,
            Expression::Absolute(inner) => Value::address(self.evaluate(inner)?.number),
            Expression::ImageBase(default) => {
                Value::address(self.options.image_base.map_or(self.evaluate(default)?.number, u64::from))
            }
            Expression::Assert(condition, message) => {
                Some(self.evaluate(condition)?).filter(|value| value.number != 0).ok_or(message)?
            }
        })
    }

    /// What this pass has not reached yet is taken from the last.
    fn known<T>(&self, look_up: impl Fn(&Layout) -> Option<T>) -> Option<T> {
        look_up(&self.layout).or_else(|| look_up(self.previous))
    }

    fn symbol(&self, name: &str) -> Option<Value> {
        let assigned = |layout: &Layout| layout.symbols.get(name).map(|symbol| symbol.value);
        assigned(&self.layout).or_else(|| match self.program.definition_named(name) {
            Some(id) => self.known(|layout| layout.address(self.program, id)).map(|address| Value {
                number: address.into(),
                is_address: self.program.section_of(id).is_some(),
            }),
            None => {
                assigned(self.previous).or_else(|| Some(Value::address(self.previous.boundary(name)?.into())))
            }
        })
    }

    fn call(&self, function: Function, name: &str) -> Result<Value, String> {
        if function == Function::Defined {
            let is_defined =
                self.layout.symbols.contains_key(name) || self.program.definition_named(name).is_some();
            return Ok(Value::number(is_defined.into()));
        }
        if matches!(function, Function::Origin | Function::Length) {
            let region = self
                .script
                .region(name)
                .and_then(|index| self.known(|it| it.regions.get(index).map(|it| it.addresses.clone())));
            let addresses = region.ok_or_else(|| format!("there is no region '{name}'"))?;
            let is_origin = function == Function::Origin;
            return Ok(if is_origin {
                Value::address(addresses.start)
            } else {
                Value::number(addresses.end - addresses.start)
            });
        }
        let property = |layout: &Layout| {
            let section = layout.sections.iter().find(|section| section.name == name)?;
            Some(match function {
                Function::Address => Value::address(section.address.into()),
                Function::LoadAddress => Value::address(section.load_address.into()),
                Function::Size => Value::number(section.size.into()),
                _ => Value::number(section.alignment.into()),
            })
        };
        self.known(property).ok_or_else(|| format!("there is no section '{name}'"))
    }
}

fn apply(operator: &str, left: Value, right: Value) -> Result<Value, String> {
    let (a, b) = (left.number, right.number);
    let count = u32::try_from(b).unwrap_or(u32::MAX);
    let truth = |holds: bool| Ok(Value::number(holds.into()));
    let number = match operator {
        "/" | "%" if b == 0 => return Err("division by zero".into()),
        "+" => a.wrapping_add(b),
        "-" => a.wrapping_sub(b),
        "*" => a.wrapping_mul(b),
        "/" => (a as i64).wrapping_div(b as i64) as u64,
        "%" => (a as i64).wrapping_rem(b as i64) as u64,
        "<<" => a.unbounded_shl(count),
        ">>" => a.unbounded_shr(count),
        "&" => a & b,
        "|" => a | b,
        "^" => a ^ b,
        "ALIGN" => a.checked_next_multiple_of(b.max(1)).ok_or("the aligned value is too large")?,
        "MAX" => return Ok(if a >= b { left } else { right }),
        "MIN" => return Ok(if a <= b { left } else { right }),
        "&&" | "||" => return truth(b != 0),
        "==" => return truth(a == b),
        "!=" => return truth(a != b),
        "<" => return truth(a < b),
        "<=" => return truth(a <= b),
        ">" => return truth(a > b),
        _ => return truth(a >= b),
    };
    // The difference of two addresses is a number.
    Ok(Value { number, is_address: left.is_address != right.is_address })
}
