//! The `__atomic` and `__sync` builtins, which all come down to five operations and two fences.

use super::Invocation;
use crate::sema::expr::Setup;
use crate::sema::*;

#[derive(Clone, Copy)]
pub(super) enum AtomicBuiltin {
    /// With `by_address`, the values are passed and returned through pointers.
    Load {
        by_address: bool,
    },
    Store {
        by_address: bool,
    },
    Exchange {
        by_address: bool,
    },
    CompareExchange {
        by_address: bool,
    },
    Update {
        op: AtomicOp,
        yields_old: bool,
        has_order: bool,
    },
    TestAndSet,
    Clear,
    ThreadFence,
    SignalFence,
    IsLockFree {
        always: bool,
    },
    SyncCompareAndSwap {
        yields_old: bool,
    },
    SyncLock,
    SyncRelease,
    Synchronize,
}

fn operation_named(name: &str) -> Option<AtomicOp> {
    Some(match name {
        "add" => AtomicOp::Add,
        "sub" => AtomicOp::Subtract,
        "and" => AtomicOp::And,
        "or" => AtomicOp::Or,
        "xor" => AtomicOp::Xor,
        "nand" => AtomicOp::Nand,
        _ => return None,
    })
}

impl AtomicBuiltin {
    pub(super) fn named(name: &str) -> Option<AtomicBuiltin> {
        use AtomicBuiltin::*;
        let update = |name: &str, old_prefix, new_suffix, has_order| {
            let old = name.strip_prefix(old_prefix);
            let op = operation_named(old.or_else(|| name.strip_suffix::<&str>(new_suffix))?)?;
            Some(Update { op, yields_old: old.is_some(), has_order })
        };
        // The object's type tells its size again.
        let sized = name.rsplit_once('_').filter(|(_, size)| matches!(*size, "1" | "2" | "4" | "8" | "16"));
        let name = sized.map_or(name, |(name, _)| name);
        if let Some(name) = name.strip_prefix("__sync_") {
            return Some(match name {
                "bool_compare_and_swap" => SyncCompareAndSwap { yields_old: false },
                "val_compare_and_swap" => SyncCompareAndSwap { yields_old: true },
                "lock_test_and_set" => SyncLock,
                "lock_release" => SyncRelease,
                "synchronize" => Synchronize,
                name => update(name, "fetch_and_", "_and_fetch", false)?,
            });
        }
        let name = name.strip_prefix("__atomic_")?;
        let by_address = !name.ends_with("_n") && sized.is_none();
        Some(match name {
            "load" | "load_n" => Load { by_address },
            "store" | "store_n" => Store { by_address },
            "exchange" | "exchange_n" => Exchange { by_address },
            "compare_exchange" | "compare_exchange_n" => CompareExchange { by_address },
            "test_and_set" => TestAndSet,
            "clear" => Clear,
            "thread_fence" => ThreadFence,
            "signal_fence" => SignalFence,
            "always_lock_free" => IsLockFree { always: true },
            "is_lock_free" => IsLockFree { always: false },
            name => update(name, "fetch_", "_fetch", true)?,
        })
    }
}

/// The object of an atomic operation.
#[derive(Clone, Copy)]
struct Object {
    pointer: ExprId,
    /// Unqualified.
    ty: Type,
}

impl Invocation<'_, '_> {
    pub(super) fn atomic_builtin(&mut self, builtin: AtomicBuiltin) -> Option<ExprId> {
        let mut setup = Setup::new();
        let result = self.atomic_operation(builtin, &mut setup)?;
        Some(self.typer.after(&setup, result))
    }

    fn atomic_operation(&mut self, builtin: AtomicBuiltin, setup: &mut Setup) -> Option<ExprId> {
        use AtomicBuiltin::*;
        let span = self.span;
        let (builtin, arguments, ty) = match builtin {
            Load { by_address: false } => {
                let [pointer, order] = self.exactly()?;
                let object = self.atomic_object(pointer, false)?;
                (Builtin::AtomicLoad(self.memory_order(order, setup)?), vec![object.pointer], object.ty)
            }
            Load { by_address: true } => {
                let [pointer, result, order] = self.exactly()?;
                return self.atomic_into(result, Load { by_address: false }, &[pointer, order], span);
            }
            Store { by_address } | Exchange { by_address: by_address @ false } => {
                let [pointer, value, order] = self.exactly()?;
                let (object, order) = (self.atomic_object(pointer, true)?, self.memory_order(order, setup)?);
                let arguments = vec![object.pointer, self.atomic_operand(value, object, by_address)?];
                match builtin {
                    Store { .. } => (Builtin::AtomicStore(order), arguments, Type::VOID),
                    _ => (Builtin::AtomicExchange(order), arguments, object.ty),
                }
            }
            Exchange { by_address: true } => {
                let [pointer, value, result, order] = self.exactly()?;
                let object = self.atomic_object(pointer, true)?;
                let value = self.atomic_operand(value, object, true)?;
                return self.atomic_into(
                    result,
                    Exchange { by_address: false },
                    &[object.pointer, value, order],
                    span,
                );
            }
            CompareExchange { by_address } => {
                let [pointer, expected, desired, weak, success, failure] = self.exactly()?;
                let object = self.atomic_object(pointer, true)?;
                let arguments = vec![
                    object.pointer,
                    self.pointer_like(expected, object)?,
                    self.atomic_operand(desired, object, by_address)?,
                ];
                let weak = self.typer.argument(weak, Type::BOOL)?;
                setup.extend(self.is(weak, ExprFlags::EFFECTS).then_some(weak));
                let order = match (self.memory_order(success, setup)?, self.memory_order(failure, setup)?) {
                    (success, MemoryOrder::Relaxed) => success,
                    (_, MemoryOrder::Release | MemoryOrder::AcquireRelease) if self.typer.is_live() => {
                        self.typer.warn(
                            Warning::InvalidMemoryModel,
                            self.span(failure),
                            "an exchange that fails cannot release",
                        );
                        MemoryOrder::SequentiallyConsistent
                    }
                    (success, failure) if success == failure => success,
                    _ => MemoryOrder::SequentiallyConsistent,
                };
                (Builtin::AtomicCompareExchange(order), arguments, Type::BOOL)
            }
            Update { op, yields_old, has_order } => {
                let ([pointer, operand], _) = self.at_least()?;
                let order = match has_order {
                    true => self.exactly().and_then(|[_, _, order]| self.memory_order(order, setup))?,
                    false => MemoryOrder::SequentiallyConsistent,
                };
                let object = self.integer_object(pointer)?;
                (
                    Builtin::AtomicUpdate { op, order, yields_old },
                    vec![object.pointer, self.integer_operand(operand, object)?],
                    object.ty,
                )
            }
            TestAndSet | Clear => return self.atomic_flag(matches!(builtin, TestAndSet), setup),
            ThreadFence | SignalFence => {
                let order = self.exactly().and_then(|[order]| self.memory_order(order, setup))?;
                (
                    if matches!(builtin, ThreadFence) {
                        Builtin::ThreadFence(order)
                    } else {
                        Builtin::SignalFence
                    },
                    Vec::new(),
                    Type::VOID,
                )
            }
            IsLockFree { always } => return self.is_lock_free(always, setup),
            SyncCompareAndSwap { yields_old } => return self.compare_and_swap(yields_old, setup),
            SyncLock | SyncRelease => return self.spin_lock(matches!(builtin, SyncLock)),
            Synchronize => {
                (Builtin::ThreadFence(MemoryOrder::SequentiallyConsistent), Vec::new(), Type::VOID)
            }
        };
        Some(self.typer.add_builtin(builtin, &arguments, ty, span))
    }

    fn spin_lock(&mut self, takes: bool) -> Option<ExprId> {
        let object = self.at_least().and_then(|([pointer], _)| self.integer_object(pointer))?;
        let (builtin, value, ty) = if takes {
            let value = self.at_least().and_then(|([_, value], _)| self.integer_operand(value, object))?;
            (Builtin::AtomicExchange(MemoryOrder::Acquire), value, object.ty)
        } else {
            (Builtin::AtomicStore(MemoryOrder::Release), self.typer.zero(object.ty, self.span), Type::VOID)
        };
        Some(self.typer.add_builtin(builtin, &[object.pointer, value], ty, self.span))
    }

    /// The alignment that the lock-free builtins may count on: a constant address's, or the pointee's type's.
    fn promised_alignment(&self, mut pointer: ExprId) -> u64 {
        if let Some(address) = self.unit.integer_value(pointer) {
            return 1 << address.trailing_zeros().min(31);
        }
        let types = self.types();
        while let ExprKind::Cast(Cast::Integer, inner) = self.kind(pointer)
            && types.pointee(self.ty(pointer)).is_some_and(|pointee| types.is_void(pointee))
        {
            pointer = inner;
        }
        types.pointee(self.ty(pointer)).map_or(1, |pointee| types.align_of(pointee).into())
    }

    fn is_lock_free(&mut self, always: bool, setup: &mut Setup) -> Option<ExprId> {
        let ([size, pointer], span, size_type) = (self.exactly()?, self.span, self.types().size_type());
        let size = if always { self.typer.integer_constant(size, "this size")? } else { size };
        let (size, pointer) = (self.typer.argument(size, size_type)?, self.any_pointer(pointer)?);
        let word = self.types().pointer_size();
        let known = self.unit.integer_value(size).map(|size| size as u64);
        let is_sure = known
            .is_some_and(|size| size.is_power_of_two() && size <= word.min(self.promised_alignment(pointer)));
        if is_sure || always || known.is_some_and(|size| size > word) {
            return Some(self.typer.integer(is_sure.into(), Type::BOOL, span));
        }
        // The object must lie within one word, and on some machines have a size that is a power of two.
        let (size, address) = (self.typer.stable(size, setup), self.typer.convert(pointer, size_type));
        let [one, last, word] =
            [1, word - 1, word].map(|value| self.typer.integer(value.into(), size_type, span));
        let offset = self.typer.add_binary(BinaryOp::And, address, last, span);
        let room = self.typer.add_binary(BinaryOp::Subtract, word, offset, span);
        let mut answer = self.typer.add_compare(CompareOp::LessEqual, size, room, span);
        if !self.platform.has_atomics_within_words {
            let below = self.typer.add_binary(BinaryOp::Subtract, size, one, span);
            let shared = self.typer.add_binary(BinaryOp::And, size, below, span);
            let is_power = self.typer.add_compare(CompareOp::Less, shared, one, span);
            answer = self.typer.add_binary(BinaryOp::And, answer, is_power, span);
        }
        Some(self.typer.convert(answer, Type::BOOL))
    }

    fn memory_order(&mut self, argument: ExprId, setup: &mut Setup) -> Option<MemoryOrder> {
        let order = self.typer.argument(argument, Type::INT)?;
        setup.extend(self.is(order, ExprFlags::EFFECTS).then_some(order));
        // The upper bits are hints for lock elision.
        if self.unit.integer_value(order).is_some_and(|it| it & 0xFFFF > 5) && self.typer.is_live() {
            self.typer.warn(Warning::InvalidMemoryModel, self.span(order), "this is no memory order");
        }
        Some(match self.unit.integer_value(order) {
            Some(0) => MemoryOrder::Relaxed,
            Some(1 | 2) => MemoryOrder::Acquire,
            Some(3) => MemoryOrder::Release,
            Some(4) => MemoryOrder::AcquireRelease,
            _ => MemoryOrder::SequentiallyConsistent,
        })
    }

    fn atomic_object(&mut self, argument: ExprId, is_written: bool) -> Option<Object> {
        let wanted = if is_written { "a pointer to a modifiable object" } else { "a pointer to an object" };
        let pointer = self.typer.argument_where(argument, wanted, |types, ty| {
            types.pointee(ty).is_some_and(|to| {
                types.size_of(to) > 0 && !types.is_array(to) && !(is_written && to.is_const())
            })
        })?;
        Some(Object { pointer, ty: self.types().pointee(self.ty(pointer))?.unqualified() })
    }

    fn integer_object(&mut self, argument: ExprId) -> Option<Object> {
        let pointer =
            self.typer.argument_where(argument, "a pointer to an integer or to a pointer", |types, ty| {
                types.pointee(ty).is_some_and(|to| types.integer_format(to).is_some())
            })?;
        self.atomic_object(pointer, true)
    }

    /// An integer or a pointer, cast to the object's type.
    fn integer_operand(&mut self, argument: ExprId, object: Object) -> Option<ExprId> {
        let value = self.typer.argument_where(argument, "an integer or a pointer", |types, ty| {
            types.integer_format(ty).is_some()
        })?;
        Some(self.typer.convert(value, object.ty))
    }

    /// A pointer to something of the object's size, as a pointer to the object's type.
    fn pointer_like(&mut self, argument: ExprId, object: Object) -> Option<ExprId> {
        let pointer =
            self.typer.argument_where(argument, "a pointer to an object of the same size", |types, ty| {
                types
                    .pointee(ty)
                    .is_some_and(|to| types.is_void(to) || types.size_of(to) == types.size_of(object.ty))
            })?;
        let aliasing = self
            .typer
            .unit
            .types
            .varied(object.ty, Variation { may_alias: true, ..self.types().variation(object.ty) });
        let is_same = self.types().compatible_unqualified(self.types().pointee(self.ty(pointer))?, object.ty);
        let ty = self.typer.unit.types.pointer_to(if is_same { object.ty } else { aliasing });
        Some(self.typer.convert(pointer, ty))
    }

    fn atomic_operand(&mut self, argument: ExprId, object: Object, by_address: bool) -> Option<ExprId> {
        if !by_address {
            return self.typer.argument(argument, object.ty);
        }
        let pointer = self.pointer_like(argument, object)?;
        let place = self.typer.dereference(pointer, self.span(argument));
        Some(self.typer.value(place))
    }

    /// Does an operation that gives a value, and stores that value through the pointer `result`.
    fn atomic_into(
        &mut self,
        result: ExprId,
        builtin: AtomicBuiltin,
        arguments: &[ExprId],
        span: Span,
    ) -> Option<ExprId> {
        let value = self.typer.invoke(arguments, span).atomic_builtin(builtin)?;
        let pointer = self.pointer_like(result, Object { pointer: result, ty: self.ty(value) })?;
        let place = self.typer.dereference(pointer, span);
        let store = self.typer.add(ExprKind::Assign { place, value }, self.ty(value), span);
        Some(self.typer.convert(store, Type::VOID))
    }

    fn atomic_flag(&mut self, sets: bool, setup: &mut Setup) -> Option<ExprId> {
        let [pointer, order] = self.exactly()?;
        let (byte, order) = (Type::integer(IntKind::UChar), self.memory_order(order, setup)?);
        let (pointer, byte_pointer) = (
            self.typer.argument_where(pointer, "a pointer", Types::is_pointer)?,
            self.typer.unit.types.pointer_to(byte),
        );
        let arguments =
            [self.typer.convert(pointer, byte_pointer), self.typer.integer(sets.into(), byte, self.span)];
        if !sets {
            return Some(self.typer.add_builtin(
                Builtin::AtomicStore(order),
                &arguments,
                Type::VOID,
                self.span,
            ));
        }
        let old = self.typer.add_builtin(Builtin::AtomicExchange(order), &arguments, byte, self.span);
        Some(self.typer.convert(old, Type::BOOL))
    }

    fn compare_and_swap(&mut self, yields_old: bool, setup: &mut Setup) -> Option<ExprId> {
        let (([pointer, old, new], _), span) = (self.at_least()?, self.span);
        let object = self.integer_object(pointer)?;
        let (old, new) = (self.integer_operand(old, object)?, self.integer_operand(new, object)?);
        let (expected, assignment) = self.typer.save(old);
        setup.push(assignment);
        let expected = self.typer.symbol_place(expected, span);
        let arguments = [object.pointer, self.typer.address_as(expected, object.ty, span), new];
        let succeeded = self.typer.add_builtin(
            Builtin::AtomicCompareExchange(MemoryOrder::SequentiallyConsistent),
            &arguments,
            Type::BOOL,
            span,
        );
        if !yields_old {
            return Some(succeeded);
        }
        setup.push(succeeded);
        Some(self.typer.value(expected))
    }
}
