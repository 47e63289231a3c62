/* The machine of fischer.pn (SPREAD 0) and of fischer-unlike.pn (SPREAD 1), in whole milliseconds.
 * Each firing is one step. A timer that does not run is 0 and one that is due stops counting, so
 * SPIN stores no state twice. N, WAIT and SPREAD come from the command line. */
#define WRITE 10
#define NOBODY N
#define REST 0
#define ASKING 1
#define WRITING 2
#define WAITING 3
#define INSIDE 4

byte at[N], asked_ms[N];
byte owner = NOBODY, owned_ms; /* only the owner's `enter` has a running timer */
byte inside;
byte urgent; /* tasks with a ready transition that has no guard: the step cannot be idle */

#define may_enter(p) (owned_ms == WAIT + SPREAD * p)

active [N] proctype task() {
    do
    :: d_step { (at[_pid] == REST || at[_pid] == WAITING) && owner == NOBODY -> at[_pid] = ASKING }
    :: d_step {
           at[_pid] == ASKING ->
           urgent = urgent + (asked_ms[_pid] < WRITE);
           asked_ms[_pid] = 0;
           at[_pid] = WRITING
       }
    :: d_step { at[_pid] == WRITING -> urgent--; owner = _pid; owned_ms = 0; at[_pid] = WAITING }
    :: d_step {
           at[_pid] == WAITING && owner == _pid && may_enter(_pid) ->
           owned_ms = 0;
           at[_pid] = INSIDE;
           inside++;
           assert(inside < 2)
       }
    :: d_step { at[_pid] == INSIDE -> inside--; owner = NOBODY; owned_ms = 0; at[_pid] = REST }
    od
}

/* An idle step, and a tick of 1 ms after it. A tick of 0 ms changes nothing. */
active proctype clock() {
    byte i;
    do
    :: d_step {
           urgent == 0 ->
           for (i : 0 .. N - 1) {
               asked_ms[i] = asked_ms[i] + (at[i] == ASKING);
               urgent = urgent + (asked_ms[i] == WRITE)
           }
           i = 0;
           owned_ms = owned_ms + (owner != NOBODY && at[owner] == WAITING && !may_enter(owner))
       }
    od
}
