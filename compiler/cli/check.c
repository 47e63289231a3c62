// `pnc check`: the gate alone.
#include "compiler/cli/command.h"

ExitCode command_check(Invocation *invocation) {
    const Model *model = &invocation->model;
    SCOPED(gate) Gate gate;
    gate_run(&gate, model,
             &(GateOptions){.engine = invocation->options.engine, .limits = &invocation->limits});
    invocation_flush(invocation);
    invocation->judges_waivers = true;
    const ExitCode code = verdict_report(invocation, &gate, NULL);
    if (invocation->options.json) {
        verdict_print_json(invocation, &gate);
    } else {
        verdict_print_table(&gate, model);
    }
    return code;
}
