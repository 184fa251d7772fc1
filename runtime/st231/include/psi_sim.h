/* What a program can ask of psi-sim. */
#ifndef _PSI_SIM_H
#define _PSI_SIM_H

/* psi-sim reports the cost of all that runs between these two calls, summed over each time that they are made. */
void psi_sim_region_begin(void);
void psi_sim_region_end(void);

#endif
