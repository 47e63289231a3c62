// The motors net as a plain switch over its seven markings.
#include "peer.h"

enum { OFF, POWERED, ASKED, COMMANDED, FRAMED, DONE, WRITTEN };

static int move(net_controller *m, int state, int transition) {
    m->state = state;
    return transition;
}

void net_init(net_controller *m) {
    *m = (net_controller){.state = OFF};
}

int net_step(net_controller *m) {
    switch (m->state) {
    case OFF:
        return move(m, POWERED, INITIALISE);
    case POWERED:
        return move(m, ASKED, ASK);
    case ASKED:
        return move(m, COMMANDED, READ);
    case COMMANDED:
        return move(m, FRAMED, INTERPRET);
    case FRAMED:
        return move(m, DONE, WRITE);
    case DONE:
        return move(m, WRITTEN, FINISH);
    case WRITTEN:
        return take_stop(m) ? move(m, OFF, DISABLE) : move(m, ASKED, NEXT);
    default:
        return IDLE;
    }
}
