// Takes as many steps as it is told, and prints a digest of what fired. With STOPS it posts `stop`
// once for each trip of three commands. With PEER it drives one of the other motors controllers.
#include <stdio.h>
#include <stdlib.h>

#ifdef PEER
#include "peer.h"
#else
#include "net.h"
#endif

int main(int argc, char **argv) {
    const long steps = argc > 1 ? strtol(argv[1], NULL, 10) : 0;
    unsigned digest = 0;
    net_controller m;
    net_init(&m);
    for (long step = 0; step < steps; step++) {
#ifdef STOPS
        if (step % 17 == 14) {
            (void)net_post(&m, NET_E_stop);
        }
#endif
        digest = digest * 31 + (unsigned)net_step(&m);
    }
    return printf("%u\n", digest) < 0;
}
