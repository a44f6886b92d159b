/* Details 4 and 5 of a db6 transform at 2 kHz, rebuilt at 250 Hz by two filters in a row. Together
 * they delay by 90 ms. */
#ifndef STETHOS_DETAILS_H
#define STETHOS_DETAILS_H

#include "stethos/decimate.h"
#include "stethos/internal/tables/segment_tables.h"

STETHOS_BEGIN

/* The first filter: from the 2 kHz signal in Q12 to its level-3 approximation in Q11. */
void stethos_details_init_approximation(stethos_decimate *filter);

/* The second: from that to the sum of the details in Q10. Both outputs are within 2^29. */
void stethos_details_init(stethos_decimate *filter);

STETHOS_END

#endif
