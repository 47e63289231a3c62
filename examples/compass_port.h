// Simulated hardware for compass.pn: a robot that turns steadily, a serial compass on a noisy line,
// and a gyro that reads a little low. Messages start with `#`, as comments in a log of firings.
#ifndef COMPASS_PORT_H_INCLUDED
#define COMPASS_PORT_H_INCLUDED

#include <stdbool.h>
#include <stdio.h>

// Angles are in tenths of a degree.
enum { FULL_CIRCLE = 3600, TURN_PER_REQUEST = 875, GYRO_ERROR = -5 };
enum { SENTENCE_SIZE = 32, NOISE_PERIOD = 3, TRIP_REQUESTS = 5 };

typedef struct {
    unsigned bearing;  // the true one
    unsigned requests; // since the port was opened
} Sensors;

static inline void sensors_open(Sensors *sensors) {
    sensors->requests = 0;
    puts("#   port open");
}

static inline void sensors_close(const Sensors *sensors) {
    printf("#   port closed after %u sentences\n", sensors->requests);
}

static inline bool sensors_trip_over(const Sensors *sensors) {
    return sensors->requests >= TRIP_REQUESTS;
}

static inline void sensors_request(Sensors *sensors) {
    sensors->requests++;
    sensors->bearing = (sensors->bearing + TURN_PER_REQUEST) % FULL_CIRCLE;
}

// Noise flips a bit in a digit of every third sentence.
static inline void sensors_receive(const Sensors *sensors, char line[SENTENCE_SIZE]) {
    const int length = snprintf(line, SENTENCE_SIZE, "$HCHDM,%03u.%u,M", sensors->bearing / 10,
                                sensors->bearing % 10);
    unsigned sum = 0;
    for (int i = 1; i < length; i++) {
        sum ^= (unsigned char)line[i];
    }
    (void)snprintf(line + length, (size_t)(SENTENCE_SIZE - length), "*%02X", sum);
    if (sensors->requests % NOISE_PERIOD == 0) {
        line[8] = (char)(line[8] ^ 1);
    }
    printf("#   received %s\n", line);
}

// The turn between the last two requests.
static inline int sensors_gyro(const Sensors *sensors) {
    return sensors->requests ? TURN_PER_REQUEST + GYRO_ERROR : 0;
}

static inline void show_heading(int heading, const char *source) {
    printf("#   heading %d.%d by %s\n", heading / 10, heading % 10, source);
}

#endif
