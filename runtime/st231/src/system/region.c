/* psi-sim knows these two by their names, and notices when control reaches them. */
#include <psi_sim.h>

void psi_sim_region_begin(void) {}

void psi_sim_region_end(void) {}
