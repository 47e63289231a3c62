// pnc convert: writes the net in the format that the output's extension names.
#include "compiler/cli/command.h"
#include "compiler/formats/export/export.h"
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

ExitCode command_convert(Invocation *invocation) {
    const char *path = invocation->options.output;
    const OutputFormat *format = path ? output_format_of(path) : NULL;
    if (!format) {
        return refuse_output(invocation);
    }
    StrBuf text = {0};
    const bool written = model_export(&invocation->model, format, &invocation->options.load,
                                      &invocation->limits, &text, &invocation->diagnostics) &&
                         output_write(&(OutputFile){path, strbuf_text(&text), text.length}, 1,
                                      &invocation->model, &invocation->diagnostics);
    strbuf_free(&text);
    return written ? EXIT_HOLDS : EXIT_BAD_INPUT;
}
