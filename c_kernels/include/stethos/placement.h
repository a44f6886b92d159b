/* Checks that the linker has put the hot code and tables where the build asked for them. */
#ifndef STETHOS_PLACEMENT_H
#define STETHOS_PLACEMENT_H

#include "stethos/base.h"

STETHOS_BEGIN

/* Returns 0 if the hot code or tables should be in RAM and are not. A linker script that does not
 * know their sections gives no error. It leaves them in flash, which costs cycles, or puts them
 * where the start-up code does not copy them. Code on an Xtensa core is not checked. */
int stethos_placement_is_right(void);

STETHOS_END

#endif
