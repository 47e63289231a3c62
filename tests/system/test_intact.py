"""_intact() on nets that take the C compiler or the test some seconds."""

from controllers import ControllerTest
from support import ROOT


class Intact(ControllerTest):
    def test_it_covers_a_ready_set_of_more_turns_than_one_switch_holds(self):
        net = """net n; const N = 1100; place at: 0..N - 1 = 0;
            transition move(i: 0..N - 1): at(i) -> at((i + 1) % N);"""
        self.drive(
            net,
            """for (int i = 1; i < 2500; i++) {
                CHECK(n_step(&m) == N_T_move && n_tokens(&m, N_P_at_0 + i % 1100) == 1);
            }
            CHECK(n_intact(&m));
            m.ready_set_[20] ^= 1U;
            CHECK(!n_intact(&m));""",
        )

    def test_it_accepts_exactly_the_reachable_markings(self):
        """The invariants of these nets admit more, so it takes the basis."""
        compass = (ROOT / "tests/cases/paper-compass.pn").read_text()
        dead = self.pnc_json("check", ROOT / "tests/cases/paper-compass.pn", expect=1)
        names = ", ".join(dead["checks"]["no_dead_transitions"]["transitions"])
        parity = """net n; schedule random; place a = 4; place b; place c capacity 2;
            transition go: 2*a -> 2*b; transition back: 2*b -> 2*a;
            transition fill: 0 -> 2*c reads b; transition drain: 2*c -> 0;"""
        count = """long count = 0;
            for (;;) {
                count += n_intact(&m);
                int p = 0;
                while (p < N_PLACE_COUNT && m.tokens8_[p] == most[p]) m.tokens8_[p++] = 0;
                if (p == N_PLACE_COUNT) break;
                m.tokens8_[p]++;
            }
            printf("%ld", count);"""
        start = """uint8_t most[N_PLACE_COUNT] = {0};
            for (int i = 0; i < 5000; i++) {
                CHECK(n_step(&m) >= 0 && n_intact(&m));
                for (int p = 0; p < N_PLACE_COUNT; p++) if (m.tokens8_[p] > most[p]) most[p] = m.tokens8_[p];
            }
            for (int p = 0; p < N_PLACE_COUNT; p++) m.tokens8_[p] = 0, most[p] = most[p] ? most[p] : 1;"""
        for net, markings in ((f"{compass} allow dead {names};", "23"), (parity, "6")):
            self.assertEqual(self.drive(net, f"{start}\n{count}", flags=["-O1"]), markings)

    def test_so_it_does_with_variables_inputs_and_alternatives(self):
        """The variable stays even, which no invariant says."""
        net = """net n; context { int x; } input x = (ctx->x); event e; var v: -2..5 = 0;
            place a = 1; place b;
            transition up: a | b -> b on e if x && v < 4 set v = v + 2;
            transition down: a | b -> a on e if !x && v > -2 set v = v - 2;"""
        count = """int count = 0;
            for (int i = 0; i < 8 * 4; i++) {
                m.v_ = (int8_t)(i / 4 - 2);
                m.tokens8_[N_P_a] = (uint8_t)(i % 2);
                m.tokens8_[N_P_b] = (uint8_t)(i / 2 % 2);
                count += n_intact(&m);
            }
            printf("%d", count);"""
        self.write("n.pn", net)
        markings = self.pnc_json("stats", "n.pn")["markings"]
        self.assertEqual((self.drive(net, count), str(markings)), ("6", "6"))
