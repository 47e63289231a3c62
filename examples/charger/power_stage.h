// Simulated hardware for the charger: a regulator that limits both current and voltage, two lamps,
// and a cell of 2,000 mAh with a resistance of 0.1 ohm.
#ifndef POWER_STAGE_H_INCLUDED
#define POWER_STAGE_H_INCLUDED

#include <stdbool.h>
#include <stdint.h>

enum { CAPACITY_MAH = 2000, REGULATED_MV = 4200, MA_PER_MV = 10, MS_PER_HOUR = 3600000 };

typedef struct {
    // The surroundings.
    int supply_mv, celsius;
    int drain_ma;   // lost to a load, or to a short inside the cell
    int64_t charge; // in milliamperes times milliseconds

    // What the controller drives.
    bool enabled, green_lamp, red_lamp;
    int limit_ma;
} PowerStage;

static inline int cell_mah(const PowerStage *stage) {
    return (int)(stage->charge / MS_PER_HOUR);
}

// The voltage with no current: steep while the cell is nearly empty, and then almost flat.
static inline int resting_mv(const PowerStage *stage) {
    const int mah = cell_mah(stage);
    return mah < 100 ? 2800 + 8 * mah : 3600 + 600 * (mah - 100) / (CAPACITY_MAH - 100);
}

static inline int cell_ma(const PowerStage *stage) {
    if (!stage->enabled || stage->supply_mv < REGULATED_MV) {
        return 0;
    }
    const int regulated_ma = (REGULATED_MV - resting_mv(stage)) * MA_PER_MV;
    return regulated_ma < stage->limit_ma ? regulated_ma : stage->limit_ma;
}

static inline int cell_mv(const PowerStage *stage) {
    return resting_mv(stage) + cell_ma(stage) / MA_PER_MV;
}

static inline void stage_advance(PowerStage *stage, int ms) {
    stage->charge += (int64_t)(cell_ma(stage) - stage->drain_ma) * ms;
    if (stage->charge < 0) {
        stage->charge = 0;
    }
}

#endif
