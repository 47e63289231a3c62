// pnc convert: writes the net in the format that the output's extension names.
#include <string.h>
#include <sys/stat.h>

#include "compiler/cli/command.h"
#include "compiler/formats/export/export.h"
#include "compiler/formats/readers.h"
#include "compiler/gate/evidence.h"
#include "compiler/io/output.h"

static ExitCode refuse_output(Invocation *invocation) {
    const char *path = invocation->options.output;
    if (path) {
        diagnose_error(&invocation->diagnostics, (Span){0},
                       "cannot tell a format from the name '%s'", path);
    } else {
        diagnose_error(&invocation->diagnostics, (Span){0}, "convert needs -o and a file to write");
    }
    StrBuf extensions = {0};
    for (const OutputFormat *format = OUTPUT_FORMATS; format->name; format++) {
        strbuf_printf(&extensions, "%s%s",
                      format == OUTPUT_FORMATS ? ""
                      : format[1].name         ? ", "
                                               : " or ",
                      format->extension);
    }
    diagnose_detail(&invocation->diagnostics, "help", "end its name in %s",
                    strbuf_text(&extensions));
    strbuf_free(&extensions);
    return EXIT_BAD_INPUT;
}

// Converting a drawing must not wipe out a source of the user's own, nor the bodies that they have
// added to an earlier conversion.
static bool would_lose_work(const Invocation *invocation, const OutputFormat *format) {
    const char *path = invocation->options.output;
    struct stat status;
    if (format->write != write_pn || invocation->options.force ||
        source_is_pn(invocation->model.sources.items[0]) || stat(path, &status) != 0 ||
        !S_ISREG(status.st_mode)) {
        return false;
    }
    Model old;
    Diagnostics ignored = {0};
    const LoadOptions options = {.import_paths = invocation->options.load.import_paths};
    const bool loaded = model_load(&old, path, &options, &ignored);
    const char *text = old.sources.count ? old.sources.items[0]->text : "";
    const bool is_converted = !strncmp(text, CONVERTED_BANNER, strlen(CONVERTED_BANNER));
    const bool has_work =
        loaded ? !is_converted || model_find_c_text(&old) : strchr(text, '{') != NULL;
    diagnostics_free(&ignored);
    model_free(&old);
    return has_work;
}

ExitCode command_convert(Invocation *invocation) {
    const char *path = invocation->options.output;
    const OutputFormat *format = path ? output_format_of(path) : NULL;
    if (!format) {
        return refuse_output(invocation);
    }
    if (would_lose_work(invocation, format)) {
        diagnose_error(&invocation->diagnostics, (Span){0},
                       "'%s' is a source of your own or has C in it, which would be lost", path);
        diagnose_detail(&invocation->diagnostics, "help", "choose another name, or pass --force");
        return EXIT_BAD_INPUT;
    }
    StrBuf text = {0};
    Export export = {format,
                     &invocation->model,
                     &invocation->options.load,
                     &invocation->limits,
                     &invocation->diagnostics,
                     .text = &text};
    bool written = model_export(&export);
    export.stop =
        limit_reached(&invocation->limits) == STOP_INTERRUPT ? STOP_INTERRUPT : export.stop;
    written = written && !export.stop &&
              output_write(&(OutputFile){path, strbuf_text(&text), text.length}, 1,
                           &invocation->model, &invocation->diagnostics);
    strbuf_free(&text);
    if (export.stop) {
        return invocation_gave_up(invocation, "the conversion", export.stop);
    }
    return written ? EXIT_HOLDS : EXIT_BAD_INPUT;
}
