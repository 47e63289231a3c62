#include "compiler/cli/commands.h"

#include <string.h>

#define CHECK_EXITS "0 every check holds, 1 a check fails, 3 undecided"
#define ANSWER_EXITS "0 answered, 3 a limit was reached"

const CommandRow COMMANDS[] = {
    {"compile", FOR_COMPILE, command_compile, 1, "FILE -o OUT.c",
     "check the net, then write OUT.c and OUT.h", CHECK_EXITS, false},
    {"check", FOR_CHECK, command_check, 1, "FILE", "run every check, and write no code",
     CHECK_EXITS, false},
    {"stats", FOR_STATS, command_stats, 1, "FILE", "count the markings; list bounds and invariants",
     ANSWER_EXITS, false},
    {"basis", FOR_BASIS, command_basis, 1, "FILE", "print the reduced Groebner basis", ANSWER_EXITS,
     false},
    {"catalogue", FOR_CATALOGUE, command_catalogue, 1, "FILE",
     "list the reachable markings, smallest first", ANSWER_EXITS, false},
    {"reach", FOR_REACH, command_reach, 2, "FILE MARKING", "find a firing sequence to a marking",
     "0 reachable, 1 unreachable, 3 undecided", false},
    {"graph", FOR_GRAPH, command_graph, 1, "FILE", "draw the net or its markings: DOT, SVG or PNG",
     "0 drawn, 3 a limit was reached", false},
    {"report", FOR_REPORT, command_report, 1, "FILE -o OUT.html",
     "write one page for a review of the net", CHECK_EXITS, false},
    {"sim", FOR_SIM, command_sim, 1, "FILE", "fire transitions one by one, or replay a trace",
     "0 done, 1 a firing was not possible", true},
    {"diff", FOR_DIFF, command_diff, 2, "OLD NEW", "say what changed in the net's behaviour",
     "0 nothing changed, 1 something did, 3 undecided", false},
    {"convert", FOR_CONVERT, command_convert, 1, "FILE -o OUT",
     "write the net in the format that OUT names", "0 written", false},
    {0},
};

const CommandRow *command_named(const char *name) {
    for (const CommandRow *command = COMMANDS; command->name; command++) {
        if (strcmp(command->name, name) == 0) {
            return command;
        }
    }
    return NULL;
}
