// `pnc report`: the gate, then one page about the net, whatever the verdict.
#include <strings.h>

#include "compiler/cli/review.h"
#include "compiler/cli/verdict.h"
#include "compiler/io/output.h"
#include "compiler/io/path.h"
#include "compiler/review/report.h"

enum { DEFAULT_MARKINGS = 200 };

// A slip such as `-o motors.c` must not replace a user's file with a page.
static bool path_suits(Invocation *invocation, const char *path) {
    Destination destination;
    const bool is_page = strcasecmp(path_extension(path), ".html") == 0 ||
                         strcasecmp(path_extension(path), ".htm") == 0;
    if (is_page || invocation->options.force ||
        path_resolve(&destination, path, &invocation->model.arena) != 0 || destination.is_stream ||
        !destination.exists || !destination.status.st_size) {
        return true;
    }
    diagnose_error(&invocation->diagnostics, (Span){0}, "'%s' exists, and does not end in .html",
                   path);
    diagnose_detail(&invocation->diagnostics, "help", "choose another name, or add --force");
    return false;
}

// `messages` gets what a build would have printed.
static bool generate(Controller *controller, Invocation *invocation, const Gate *gate,
                     Diagnostics *messages) {
    const EmitOptions options = {.prefix = invocation->options.prefix,
                                 .source_path = "controller.c",
                                 .header_path = "controller.h",
                                 .no_line = true};
    gate_explain(gate, &invocation->model, messages);
    return gate->verdict == TRUTH_YES &&
           emit_controller(controller, &invocation->model, gate, &options, messages);
}

static ExitCode write_report(Invocation *invocation, const Gate *gate, OutputFile file) {
    Controller controller = {0};
    Diagnostics messages = {0};
    StrBuf page = {0};
    const bool generated = generate(&controller, invocation, gate, &messages);
    report_write(&page,
                 &(Report){.model = &invocation->model,
                           .gate = gate,
                           .controller = generated ? &controller : NULL,
                           .explanation = strbuf_text(&messages.text),
                           .engine = invocation->options.engine,
                           .limits = &invocation->limits,
                           .most_markings = markings_wanted(&invocation->options, DEFAULT_MARKINGS),
                           .diagnostics = &invocation->diagnostics});
    if (gate->verdict == TRUTH_YES && !generated) {
        diagnose_warning(&invocation->diagnostics, (Span){0},
                         "no C could be generated; the report says why");
    }
    invocation_flush(invocation);
    file.bytes = strbuf_text(&page);
    file.length = page.length;
    ExitCode code = EXIT_BAD_INPUT;
    if (limit_reached(&invocation->limits) == STOP_INTERRUPT) {
        code = invocation_gave_up(invocation, "the report", STOP_INTERRUPT);
    } else if (output_write(&file, 1, &invocation->model, &invocation->diagnostics)) {
        code = verdict_report(invocation, gate, NULL);
    }
    strbuf_free(&page);
    diagnostics_free(&messages);
    controller_free(&controller);
    return code;
}

ExitCode command_report(Invocation *invocation) {
    const OutputFile file = {.path = invocation->options.output};
    if (!file.path) {
        diagnose_error(&invocation->diagnostics, (Span){0}, "no output file");
        diagnose_detail(&invocation->diagnostics, "help", "add `-o review.html`");
        return EXIT_BAD_INPUT;
    }
    if (!output_is_possible(&file, 1, &invocation->model, &invocation->diagnostics) ||
        !path_suits(invocation, file.path)) {
        return EXIT_BAD_INPUT;
    }
    Gate gate;
    gate_run(&gate, &invocation->model,
             &(GateOptions){invocation->options.engine, &invocation->limits, .wants_bounds = true});
    const ExitCode code = write_report(invocation, &gate, file);
    gate_free(&gate);
    return code;
}
