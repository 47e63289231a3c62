// Diff says "no change" of whatever it does not look at. So the structs that it compares have their
// fields named here in order, and the build stops when one is added. Before naming a new field,
// give it an attribute (see attributes.h), unless it repeats another or cannot bear on behaviour.
#include "compiler/ir/model.h"

__attribute__((unused)) static void name_fields(Model m, Scope s, Module u, Place p, Event e,
                                                Transition t, Action a, Claim c, Assumption x,
                                                Net n, Binding b) {
    ALL_FIELDS(Model, m.arena, m.name, m.is_named_after_file, m.span, m.sources, m.modules,
               m.scopes, m.colours, m.places, m.initial, m.groups, m.outputs, m.events, m.inboxes,
               m.transitions, m.claims, m.assumptions, m.waivers, m.silences, m.caveats, m.final,
               m.may_be_irreversible, m.may_be_untimed, m.schedule, m.net, m.binding_values);
    ALL_FIELDS(Scope, s.name, s.local_name, s.array_index, s.array_length, s.parent, s.module,
               s.span, s.constants, s.colours, s.signals);
    ALL_FIELDS(Module, u.name, u.span, u.includes, u.contexts, u.codes);
    ALL_FIELDS(Place, p.name, p.alias, p.comment, p.span, p.scope, p.colour, p.first, p.count,
               p.capacity, p.queue, p.order, p.initial_word, p.carries, p.kind, p.values,
               p.reading);
    ALL_FIELDS(Event, e.name, e.comment, e.span, e.scope, e.transient, e.abnormal, e.carries);
    ALL_FIELDS(Transition, t.name, t.comment, t.span, t.declaration, t.signature, t.scope,
               t.parameters, t.actions, t.constraints, t.arcs, t.variant_starts, t.events,
               t.event_options, t.condition, t.assignments, t.restarts, t.constraint_count,
               t.arc_count, t.event_count, t.event_option_count, t.assignment_count,
               t.restart_count, t.priority, t.delay_ms, t.delay_spread_ms, t.guarded, t.abnormal,
               t.may_be_dead, t.first, t.count);
    ALL_FIELDS(Action, a.name, a.scope, a.guard, a.body, a.first_parameter, a.parameter_count,
               a.values, a.posted, a.delay);
    ALL_FIELDS(Claim, c.kind, c.condition, c.text, c.span, c.scope, c.label, c.trigger,
               c.trigger_text, c.response_text, c.bound, c.in_steps);
    ALL_FIELDS(Assumption, x.kind, x.event, x.ms, x.text, x.span, x.scope);
    ALL_FIELDS(Net, n.place_count, n.binding_count, n.transition_count, n.queue_count,
               n.capacity_count, n.initial, n.bindings, n.queues, n.capacities, n.schedule, n.turns,
               n.variable_count, n.input_count, n.highest, n.needs_lowering);
    ALL_FIELDS(Binding, b.tests, b.effects, b.test_count, b.effect_count, NULL /* for engines */,
               b.transition, b.choice, b.priority, b.guarded, b.delay_ms, b.shortest_delay_ms,
               b.event_count, b.wait_count, b.events, b.waits, b.restarts, b.restart_count,
               b.preempter_count, b.preempters);
}

__attribute__((unused)) static void name_fields_of_signals(Group g, Output o, Inbox i, Delay d,
                                                           PostedValue v, Silence s,
                                                           ColouredAssignment c, Restart r,
                                                           Assignment a, ValuePiece p, Clearing k,
                                                           EventWait w) {
    ALL_FIELDS(Group, g.name, g.comment, g.span, g.scope, g.members, g.member_count);
    ALL_FIELDS(Output, o.name, o.comment, o.span, o.scope, o.text, o.expression, o.condition,
               o.body);
    ALL_FIELDS(Inbox, i.span, i.scope, i.capacity, i.first_event, i.event_count);
    ALL_FIELDS(Delay, d.value, d.shortest_ms, d.longest_ms);
    ALL_FIELDS(PostedValue, v.name, v.event);
    ALL_FIELDS(Silence, s.warning, s.span, s.scope, s.transitions, s.events, s.transition_count,
               s.event_count, s.signals, s.signal_count);
    ALL_FIELDS(ColouredAssignment, c.variable, c.condition, c.value, c.span);
    ALL_FIELDS(Restart, r.transition, r.condition, r.arguments, r.span);
    ALL_FIELDS(Assignment, a.place, a.piece_count, a.pieces);
    ALL_FIELDS(ValuePiece, p.condition, p.terms, p.constant);
    ALL_FIELDS(Clearing, k.first, k.count, k.queue);
    ALL_FIELDS(EventWait, w.events, w.count);
}
