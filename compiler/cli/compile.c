// `pnc FILE -o OUT.c`: the gate, and then the code. Paths are checked before the analysis starts,
// and every file is complete in memory before the first is opened.
#include <string.h>

#include "compiler/cli/command.h"
#include "compiler/emit/emit.h"
#include "compiler/gate/evidence.h"
#include "compiler/io/path.h"

// In the order of writing. OUT.c is last, so a build that is killed half way still sees it as old.
enum { DEPENDENCIES, HARNESS, HEADER, SOURCE, PRODUCT_COUNT };

enum { RECOGNISED_WITHIN_BYTES = 64 << 10 };

static bool options_agree(Invocation *invocation) {
    const Options *options = &invocation->options;
    if (!options->output && !options->check_output) {
        return invocation_refuse(
            invocation, "no output file",
            "add `-o OUT.c`, or use `pnc check FILE` to check without writing code");
    }
    if (options->check_output &&
        (options->output || options->dependencies || options->dependency_file)) {
        return invocation_refuse(invocation, "--check-output writes nothing",
                                 "leave out -o, -MD and -MF");
    }
    return true;
}

static bool is_stream(Arena *arena, const char *path) {
    Destination destination;
    return path_resolve(&destination, path, arena) == 0 && destination.is_stream;
}

static const char *with_extension(Arena *arena, const char *path, const char *extension) {
    const int stem = (int)(path_extension(path) - path);
    return arena_printf(arena, "%.*s%s", stem, path, extension);
}

// A stream, such as `-` or /dev/null, has no name to give a header, and gets one text with both.
static bool choose_paths(Invocation *invocation, OutputFile *products) {
    Arena *arena = &invocation->model.arena;
    const Options *options = &invocation->options;
    const char *source = options->output ? options->output : options->check_output;
    products[SOURCE].path = source;
    products[HARNESS].path = options->harness;
    products[DEPENDENCIES].path = options->dependency_file;
    if (path_has_extension(source, ".c")) {
        products[HEADER].path = with_extension(arena, source, ".h");
        if (options->dependencies && !options->dependency_file) {
            products[DEPENDENCIES].path = with_extension(arena, source, ".d");
        }
    } else if (options->check_output || !is_stream(arena, source)) {
        return invocation_refuse(
            invocation, arena_printf(arena, "'%s' does not end in .c", source),
            "pnc writes OUT.c with OUT.h beside it; `pnc convert` writes other formats");
    } else if (options->harness || options->dependencies || options->dependency_file) {
        return invocation_refuse(invocation, "--harness, -MD and -MF need the controller in a file",
                                 "use `-o OUT.c`");
    }
    for (size_t i = 0; options->json && i < PRODUCT_COUNT; i++) {
        if (products[i].path && strcmp(products[i].path, "-") == 0) {
            return invocation_refuse(invocation, "--json needs standard output to itself",
                                     "name a file, not -");
        }
    }
    return true;
}

// A file that cannot be read may be anybody's.
static bool is_foreign(const char *path, bool holds_rules) {
    if (!path_has_content(path)) {
        return false;
    }
    SCOPED(strbuf) StrBuf start = {0};
    const bool ours = path_read(path, RECOGNISED_WITHIN_BYTES, &start) == 0 &&
                      (holds_rules ? depfile_recognises(strbuf_text(&start))
                                   : emit_recognises(strbuf_text(&start), start.length));
    return !ours;
}

static bool spares_foreign_files(Invocation *invocation, const OutputFile *products) {
    for (size_t i = PRODUCT_COUNT; i-- > 0;) {
        const char *path = products[i].path;
        // The C compiler writes `.d` files too, and those are nobody's work.
        const bool is_dispensable = path && i == DEPENDENCIES && path_has_extension(path, ".d");
        if (path && !is_dispensable && is_foreign(path, i == DEPENDENCIES)) {
            return invocation_refuse(
                invocation,
                arena_printf(&invocation->model.arena, "'%s' exists, and pnc did not generate it",
                             path),
                "choose another name for the output, or overwrite it with --force");
        }
    }
    return true;
}

static bool may_write(Invocation *invocation, const OutputFile *products) {
    const OutputFile *source = &products[SOURCE]; // the one that the user named goes first
    return output_is_possible(source, 1, &invocation->model, &invocation->diagnostics) &&
           output_is_possible(products, PRODUCT_COUNT, &invocation->model,
                              &invocation->diagnostics) &&
           (invocation->options.force || spares_foreign_files(invocation, products));
}

static ExitCode deliver(Invocation *invocation, const OutputFile *wanted, const Gate *gate) {
    const Model *model = &invocation->model;
    Diagnostics *diagnostics = &invocation->diagnostics;
    SCOPED(controller) Controller controller = {0};
    SCOPED(strbuf) StrBuf dependencies = {0};
    const OutputFile products[PRODUCT_COUNT] = {
        [DEPENDENCIES] = {wanted[DEPENDENCIES].path, &dependencies},
        [HARNESS] = {wanted[HARNESS].path, &controller.harness},
        [HEADER] = {wanted[HEADER].path, &controller.header},
        [SOURCE] = {wanted[SOURCE].path, &controller.source},
    };
    const EmitOptions options = {.prefix = invocation->options.prefix,
                                 .source_path = products[SOURCE].path,
                                 .header_path = products[HEADER].path,
                                 .harness_path = products[HARNESS].path,
                                 .with_main = invocation->options.with_main,
                                 .no_line = invocation->options.no_line};
    const OutputFile targets[] = {products[SOURCE], products[HEADER]};
    const bool generated =
        emit_controller(&controller, model, gate, &options, diagnostics) &&
        (!products[DEPENDENCIES].path ||
         depfile_print(&dependencies, targets, COUNT_OF(targets), model, diagnostics));
    invocation_flush(invocation);
    const StopReason stop = limit_reached(&invocation->limits);
    if (stop == STOP_INTERRUPT || (!generated && stop != STOP_NONE)) {
        return invocation_gave_up(invocation, products[SOURCE].path, stop);
    }
    if (!generated) {
        return EXIT_BAD_INPUT;
    }
    if (invocation->options.check_output) {
        return stale_check(products, PRODUCT_COUNT, diagnostics);
    }
    return output_write(products, PRODUCT_COUNT, model, diagnostics) ? EXIT_HOLDS : EXIT_BAD_INPUT;
}

ExitCode command_compile(Invocation *invocation) {
    const Options *options = &invocation->options;
    OutputFile products[PRODUCT_COUNT] = {0}; // the path is NULL for those that are not wanted
    if (!options_agree(invocation) || !choose_paths(invocation, products) ||
        (!options->check_output && !may_write(invocation, products))) {
        return EXIT_BAD_INPUT;
    }
    SCOPED(gate) Gate gate;
    gate_run(&gate, &invocation->model,
             &(GateOptions){.engine = options->engine,
                            .limits = &invocation->limits,
                            .wants_bounds = true,
                            .verdict_only = !options->json});
    invocation_flush(invocation);
    const char *unwritten = products[HEADER].path ? options->output : NULL;
    const ExitCode code = verdict_report(invocation, &gate, unwritten);
    if (options->json) {
        verdict_print_json(invocation, &gate);
    }
    return code == EXIT_HOLDS ? deliver(invocation, products, &gate) : code;
}
