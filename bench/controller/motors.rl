// The motors net for Ragel. Each step is one character of input.
#include "peer.h"

%%{
    machine motors;
    variable cs m->state;

    main :=
        start: (any @{ fired = INITIALISE; } -> powered),
        powered: (any @{ fired = ASK; } -> asked),
        asked: (any @{ fired = READ; } -> commanded),
        commanded: (any @{ fired = INTERPRET; } -> framed),
        framed: (any @{ fired = WRITE; } -> done),
        done: (any @{ fired = FINISH; } -> written),
        written: (any @{
            fired = NEXT;
            if (take_stop(m)) {
                fired = DISABLE;
                fnext main;
                fbreak;
            }
        } -> asked);

    write data noerror nofinal noentry;
}%%

void net_init(net_controller *m) {
    *m = (net_controller){0};
    %% write init;
}

int net_step(net_controller *m) {
    const char *p = "s";
    const char *const pe = p + 1;
    int fired = IDLE;
    %% write exec;
    return fired;
}
