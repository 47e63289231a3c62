#include "compiler/cli/options.h"

#include <string.h>

#define CHECK_EXITS "0 every check holds, 1 a check fails, 3 undecided"
#define ANSWER_EXITS "0 answered, 3 a limit was reached"

const CommandRow COMMANDS[] = {
    {"compile", FOR_COMPILE, 1, command_compile, "FILE -o OUT.c",
     "check the net, then write OUT.c and OUT.h", CHECK_EXITS, false},
    {"check", FOR_CHECK, 1, command_check, "FILE", "run every check, and write no code",
     CHECK_EXITS, false},
    {"stats", FOR_STATS, 1, command_stats, "FILE", "count the markings; list bounds and invariants",
     ANSWER_EXITS, false},
    {"basis", FOR_BASIS, 1, command_basis, "FILE", "print the reduced Groebner basis", ANSWER_EXITS,
     false},
    {"catalogue", FOR_CATALOGUE, 1, command_catalogue, "FILE",
     "list the reachable markings, smallest first", ANSWER_EXITS, false},
    {"reach", FOR_REACH, 2, command_reach, "FILE MARKING", "find a firing sequence to a marking",
     "0 reachable, 1 unreachable, 3 undecided", false},
    {"graph", FOR_GRAPH, 1, command_graph, "FILE", "draw the net or its markings: DOT, SVG or PNG",
     "0 drawn, 3 a limit was reached", false},
    {"report", FOR_REPORT, 1, command_report, "FILE -o OUT.html",
     "write one page for a review of the net", CHECK_EXITS, false},
    {"sim", FOR_SIM, 1, command_sim, "FILE", "fire transitions, or replay a trace or a story",
     "0 done, 1 a firing was not possible", true},
    {"diff", FOR_DIFF, 2, command_diff, "OLD NEW", "say what changed in the net's behaviour",
     "0 nothing changed, 1 something did, 3 undecided", false},
    {"mutate", FOR_MUTATE, 1, command_mutate, "FILE",
     "list the small slips that no check or claim refuses",
     "0 none is unnoticed, 1 one is or a check fails, 3 undecided", false},
    {"convert", FOR_CONVERT, 1, command_convert, "FILE -o OUT",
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
