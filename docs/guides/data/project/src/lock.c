#include "lock.h"

void lock(struct Lock *l) {
    l->held = 1; /* TODO: wait */
}

void unlock(struct Lock *l) {
}
