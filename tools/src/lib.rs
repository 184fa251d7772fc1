//! An optimising C compiler that stays in SSA through register assignment.
