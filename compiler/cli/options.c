#include "compiler/cli/options.h"

#include <ctype.h>
#include <errno.h>
#include <string.h>

#define DIGITS "0123456789"

static void *field_of(Options *options, const OptionRow *row) {
    return (char *)options + row->field;
}

static const char *set_flag(Options *options, const OptionRow *row, const char *value) {
    (void)value;
    *(bool *)field_of(options, row) = true;
    return NULL;
}

static const char *set_text(Options *options, const OptionRow *row, const char *value) {
    *(const char **)field_of(options, row) = value;
    return NULL;
}

static const char *add_text(Options *options, const OptionRow *row, const char *value) {
    StringVec *list = field_of(options, row);
    vec_push(list, value);
    return NULL;
}

static const char *set_number(Options *options, const OptionRow *row, const char *value) {
    errno = 0;
    *(uint64_t *)field_of(options, row) = strtoull(value, NULL, 10);
    return value[strspn(value, DIGITS)] || errno ? "a whole number, from 0 to 2^64 - 1" : NULL;
}

static const char *set_limit(Options *options, const OptionRow *row, const char *value) {
    options->has_limit = true;
    return set_number(options, row, value);
}

static const char *set_engine(Options *options, const OptionRow *row, const char *value) {
    (void)row;
    options->engine = engine_named(value);
    const bool known = options->engine || strcmp(value, "auto") == 0;
    return known ? NULL : "auto, groebner, explicit or symbolic";
}

// Reads a plain decimal number, with no sign, and returns what follows it.
static const char *read_amount(const char *text, double *amount) {
    char *end = NULL;
    *amount = strtod(text, &end);
    return strspn(text, DIGITS ".") < (size_t)(end - text) ? text : end;
}

static const char *set_time_limit(Options *options, const OptionRow *row, const char *value) {
    (void)row;
    const char *unit = read_amount(value, &options->time_limit);
    const bool valid = (!*unit || strcmp(unit, "s") == 0) && options->time_limit > 0;
    return valid ? NULL : "a number of seconds above 0, as in 600 or 0.5";
}

static const char *set_memory_limit(Options *options, const OptionRow *row, const char *value) {
    (void)row;
    static const char UNITS[] = "KMGT";
    double bytes = 0;
    const char *rest = read_amount(value, &bytes);
    const char *unit = *rest ? strchr(UNITS, toupper((unsigned char)*rest)) : NULL;
    if (unit) {
        bytes *= (double)(UINT64_C(1024) << (10 * (unit - UNITS)));
        rest += rest[1] == 'i' ? 2 : 1;
    }
    if ((*rest && strcasecmp(rest, "B") != 0) || bytes < 1) {
        return "a size, as in 512M or 4G";
    }
    const size_t most = SIZE_MAX / 4; // leaves room for sums of sizes
    options->memory_limit = bytes < (double)most ? (size_t)bytes : most;
    return NULL;
}

#define FIELD(name) offsetof(Options, name)

enum {
    FOR_WRITERS = FOR_COMPILE | FOR_GRAPH | FOR_REPORT | FOR_CONVERT,
    FOR_GATES = FOR_COMPILE | FOR_CHECK | FOR_REPORT | FOR_DIFF | FOR_MUTATE,
    FOR_ALGEBRA = FOR_BASIS | FOR_CATALOGUE,
};

const OptionRow OPTIONS[] = {
    {"-o", "FILE", FOR_WRITERS, set_text, FIELD(output), "the file to write; - is standard output"},
    {"--force", NULL, FOR_WRITERS, set_flag, FIELD(force),
     "overwrite a file that pnc did not generate"},
    {"--main", NULL, FOR_COMPILE, set_flag, FIELD(with_main),
     "add a main() that runs the net and prints its firings"},
    {"--prefix", "NAME", FOR_COMPILE | FOR_REPORT, set_text, FIELD(prefix),
     "start the C names with this, not the net's name"},
    {"--no-line", NULL, FOR_COMPILE, set_flag, FIELD(no_line), "write no #line directives"},
    {"--harness", "TEST.c", FOR_COMPILE, set_text, FIELD(harness),
     "also write a test program for the controller"},
    {"--check-output", "OUT.c", FOR_COMPILE, set_text, FIELD(check_output),
     "write nothing; fail if OUT.c or OUT.h is stale or edited"},
    {"-MD", NULL, FOR_COMPILE, set_flag, FIELD(dependencies),
     "also write OUT.d, a Make rule that lists the imports"},
    {"-MF", "FILE", FOR_COMPILE, set_text, FIELD(dependency_file), "as -MD, but write it here"},

    {"--order", "ORDER", FOR_ALGEBRA, set_text, FIELD(order), "degrevlex (default), deglex or lex"},
    {"--vars", "A,B,C", FOR_ALGEBRA, set_text, FIELD(vars),
     "the places, greatest first (default: last declared first)"},
    {"--mutual", NULL, FOR_BASIS, set_flag, FIELD(mutual),
     "use only pairs of markings that reach each other"},
    {"--class", NULL, FOR_CATALOGUE, set_flag, FIELD(whole_class),
     "list all that share the initial marking's normal form"},
    {"--limit", "N", FOR_CATALOGUE | FOR_GRAPH | FOR_REPORT | FOR_DIFF, set_limit, FIELD(limit),
     "take at most N markings"},
    {"--from", "MARKING", FOR_REACH, set_text, FIELD(from),
     "start here, not at the initial marking"},
    {"--states", NULL, FOR_GRAPH, set_flag, FIELD(states), "draw the reachability graph"},
    {"--controller", NULL, FOR_STATS | FOR_REACH | FOR_GRAPH | FOR_SIM, set_flag, FIELD(controller),
     "use the controller's graph, not the net's"},
    {"--replay", "FILE", FOR_SIM, set_text, FIELD(replay), "replay a trace, a story or a log"},
    {"--seed", "N", FOR_SIM, set_number, FIELD(seed), "the seed for random runs"},

    {"--json", NULL,
     FOR_COMPILE | FOR_CHECK | FOR_STATS | FOR_ALGEBRA | FOR_REACH | FOR_DIFF | FOR_MUTATE,
     set_flag, FIELD(json), "print the result as JSON"},
    {"--claim", "CLAIM", FOR_GATES | FOR_CONVERT, add_text, FIELD(load.claims),
     "add a claim, as in 'whenever a then b within 5ms'"},
    {"--allow", "NAME", FOR_COMPILE | FOR_CHECK | FOR_REPORT, add_text, FIELD(allowed),
     "silence the warnings that have this name"},
    {"--werror", NULL, FOR_COMPILE | FOR_CHECK, set_flag, FIELD(werror),
     "fail on any warning that is not silenced"},
    {"--engine", "NAME", FOR_GATES | FOR_STATS | FOR_REACH, set_engine, 0,
     "auto (default), groebner, explicit or symbolic"},

    {"-D", "NAME=N", FOR_ALL, add_text, FIELD(load.defines), "give a constant another value"},
    {"-I", "DIR", FOR_ALL, add_text, FIELD(load.import_paths), "look here for imports too"},
    {"--module", "NAME", FOR_ALL & ~FOR_COMPILE, set_text, FIELD(load.module),
     "take one module alone, in its stated environment"},
    {"--net", "NAME", FOR_ALL, set_text, FIELD(load.net),
     "choose among a file's nets, by id, name or number"},
    {"--time-limit", "SECONDS", FOR_ALL, set_time_limit, 0,
     "give up the analysis after this long (default " DEFAULT_TIME_LIMIT ")"},
    {"--memory-limit", "SIZE", FOR_ALL, set_memory_limit, 0,
     "the memory that the analysis may use (default " DEFAULT_MEMORY_LIMIT ")"},
    {"--help", NULL, FOR_ALL, set_flag, FIELD(help), "print this help"},
    {"--version", NULL, FOR_ALL, set_flag, FIELD(version), "print the version"},
    {0},
};

Options options_default(void) {
    Options options = {0};
    set_time_limit(&options, NULL, DEFAULT_TIME_LIMIT);
    set_memory_limit(&options, NULL, DEFAULT_MEMORY_LIMIT);
    return options;
}

void options_free(Options *options) {
    vec_free(&options->operands);
    vec_free(&options->allowed);
    vec_free(&options->load.defines);
    vec_free(&options->load.import_paths);
    vec_free(&options->load.claims);
}
