//! The figures of Colombet's chapters 3 and 4. They have four registers, of which `crowd` takes some.

use super::machine::CONSTANT;
use super::notation::{Figure, count, runs};
use super::{allocated, counter};
use crate::mir::{Function, Opcode};

/// How often stores and reloads run.
fn traffic(text: &str, flags: &str) -> (f32, f32) {
    let function = on_four_registers(text, flags);
    (runs(&function, &[Opcode::SPILL]), runs(&function, &[Opcode::RELOAD]))
}

fn on_four_registers(text: &str, flags: &str) -> Function {
    allocated(&Figure::parse(text).function, &format!("-fmax-regs=4 {flags}")).unwrap()
}

const ILP: &str = "-fspill=ilp";

#[test]
#[cfg_attr(lacks_cbc, ignore = "cbc is not installed")]
fn figure_3_3_a_value_in_memory_and_in_a_register_is_stored_once() {
    let text = "
        entry 1 -> loop:; a = op
        loop 10 -> loop exit:; crowd 4; use a
        exit 1:";
    for flags in ["", ILP, "-fspill=ilp -filp-model=basic", "-fspill=ilp -filp-model=koes-goldstein"] {
        assert_eq!(traffic(text, flags), (1.0, 10.0), "{flags}");
    }
    assert_eq!(traffic(text, "-fspill=ilp -filp-model=appel-george"), (10.0, 10.0));
}

#[test]
#[cfg_attr(lacks_cbc, ignore = "cbc is not installed")]
fn figure_3_4_a_store_that_gives_up_the_register_costs_a_load() {
    let text = "
        entry 1 -> loop:; a = op
        loop 10 -> then else:
        then 2 -> latch:; crowd 4; use a
        else 8 -> latch:; use a
        latch 10 -> loop exit:
        exit 1:";
    assert_eq!(traffic(text, ILP), (1.0, 2.0));
    assert_eq!(traffic(text, ""), (1.0, 2.0));
    assert_ne!(traffic(text, "-fspill=ilp -filp-model=koes-goldstein"), (1.0, 2.0));
}

#[test]
#[cfg_attr(lacks_cbc, ignore = "cbc is not installed")]
fn figure_3_7_a_phi_can_stay_in_memory() {
    let text = "
        entry 1 -> left right:
        left 0.5 -> join:; a = op; crowd 4
        right 0.5 -> join:; b = op; crowd 4
        join 1:; c = phi a b; crowd 4; use c";
    for flags in ["", ILP, "-fspill=ilp -filp-model=optimistic", "-fregalloc=linear-scan"] {
        assert_eq!(traffic(text, flags), (1.0, 1.0), "{flags}");
    }
    assert_eq!(traffic(text, "-fspill=ilp -filp-model=basic-ssa"), (2.0, 2.0));
}

/// `a` and `b` interfere, so pessimistic coalescing gives one a slot apart from `c`'s.
#[test]
#[cfg_attr(lacks_cbc, ignore = "cbc is not installed")]
fn figure_3_8_optimism_is_repaired_where_slots_interfere() {
    let text = "
        entry 1 -> then join:; a = op; b = op; crowd 4; use b
        then 0.25 -> join:; crowd 4
        join 1:; c = phi a b; crowd 4; use c";
    for flags in [ILP, "-fspill=ilp -filp-model=optimistic"] {
        let (stores, reloads) = traffic(text, flags);
        assert_eq!(stores, 2.25, "{flags}");
        assert!(reloads <= 2.25, "{flags}");
    }
}

#[test]
#[cfg_attr(lacks_cbc, ignore = "cbc is not installed")]
fn a_constant_is_made_again_only_by_the_models_that_rematerialise() {
    let text = "
        entry 1 -> loop:; k = const 7
        loop 10 -> loop exit:; crowd 4; use k
        exit 1:";
    for flags in ["", ILP] {
        assert_eq!(traffic(text, flags), (0.0, 0.0));
        assert_eq!(count(&on_four_registers(text, flags), &[CONSTANT]), 1);
    }
    assert_eq!(traffic(text, "-fspill=ilp -filp-model=basic"), (1.0, 10.0));
}

#[test]
#[cfg_attr(lacks_cbc, ignore = "cbc is not installed")]
fn figure_4_1_a_near_use_on_a_cold_path_does_not_evict_a_hot_value() {
    let text = "
        entry 1 -> then head:; a = op; b = op; crowd 3
        then 0.1 -> head:; use b
        head 1 -> loop:; op; op; op
        loop 10 -> loop exit:; op; use a
        exit 1:";
    assert_eq!(traffic(text, ""), (1.0, 0.1));
    assert_eq!(traffic(text, ILP), (1.0, 0.1));
}

#[test]
#[cfg_attr(lacks_cbc, ignore = "cbc is not installed")]
fn figure_4_2_one_spill_serves_both_crowded_points() {
    let text = "
        entry 1 -> then else:; a b = op; crowd 3
        then 0.5:; use a
        else 0.5:; d = op; crowd 2; use b d; use a";
    let function = on_four_registers(text, "");
    assert_eq!(count(&function, &[Opcode::SPILL]), 1);
    assert_eq!(traffic(text, ""), traffic(text, ILP));
}

#[test]
fn figure_4_10_a_free_register_is_no_reason_to_reload_in_a_loop() {
    let text = "
        entry 1 -> loop:; x = op; crowd 4
        loop 100 -> rare usual:; crowd 4
        rare 0.5 -> latch:; use x
        usual 99.5 -> latch:; op
        latch 100 -> loop exit:
        exit 1:; use x";
    assert_eq!(traffic(text, ""), (1.0, 1.5));
}

#[test]
fn figure_4_11_waiting_makes_an_earlier_reload_cheaper() {
    let text = "
        entry 1 -> then else:; a = op; crowd 4; op; op; op; op; op; op; op; op; op; op; op; op
        then 0.6:; use a
        else 0.4:";
    assert_eq!(traffic(text, "-fspill-cost=static"), (1.0, 0.6));
    assert_eq!(traffic(text, "-fspill-cost=latency"), (1.0, 1.0));
}

#[test]
#[cfg_attr(lacks_cbc, ignore = "cbc is not installed")]
fn section_4_2_the_restrictions_cost_what_they_forbid() {
    let cold_crowd = "
        entry 1 -> rare exit:; a = op
        rare 0.125 -> exit:; crowd 4
        exit 1:; use a";
    assert_eq!(traffic(cold_crowd, ILP), (0.125, 0.125));
    assert_eq!(traffic(cold_crowd, ""), (0.125, 0.125));
    assert_eq!(traffic(cold_crowd, "-fspill=ilp -filp-restrict=store-at-definition"), (1.0, 0.125));
    assert_eq!(traffic(cold_crowd, "-fspill=ilp -filp-restrict=load-at-use"), (1.0, 1.0));
    assert_eq!(traffic(cold_crowd, "-fspill=everywhere"), (1.0, 1.0));
}

#[test]
fn only_a_frequent_call_earns_a_callee_saved_register() {
    let saved = |frequency: f32| {
        let text =
            format!("entry 1 -> then exit:; a = op\n then {frequency} -> exit:; call\n exit 1:; use a");
        counter(&Figure::parse(&text).function, "", "saved_registers")
    };
    assert_eq!((saved(0.01), saved(0.75)), (0.0, 1.0));
}

#[test]
fn a_constant_does_not_live_through_a_call() {
    let text = "
        entry 1 -> loop:; k = const 7
        loop 100 -> rare latch:; use k
        rare 1 -> latch:; call
        latch 100 -> loop exit:
        exit 1:";
    let function = allocated(&Figure::parse(text).function, "").unwrap();
    assert_eq!(runs(&function, &[CONSTANT]), 2.0);
}

#[test]
fn a_shared_constant_is_defined_once_for_the_uses_that_it_dominates() {
    let text = "entry 1 -> left right:; k = const 7; use k; left 0.5:; use k; right 0.5:; use k";
    let definitions = |flags| count(&allocated(&Figure::parse(text).function, flags).unwrap(), &[CONSTANT]);
    assert_eq!((definitions(""), definitions("-fshare-constants")), (3, 1));
}
