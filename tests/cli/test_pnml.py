"""Place/transition PNML, as the standard has it and as each editor saves it."""

from formats import FormatTest, arc, label, place, pnml, transition

STEP = place("a", 1) + place("b") + transition("t") + arc("a", "t") + arc("t", "b")
STEP_LINES = ["pl a (1)", "pl b (0)", "tr t a -> b"]


def with_arc(more="", attributes=""):
    return pnml(STEP + place("c", 2) + arc("c", "t", more, attributes))


def value(name, text):
    return f"<{name}><value>{text}</value><graphics/></{name}>"


class Standard(FormatTest):
    def test_weights_add_up_and_arcs_may_come_first(self):
        arcs = arc("a", "t", label("inscription", "\n 2 ")) + arc("a", "t")
        body = f'<page id="g">{arcs}{place("a", "+7")}{transition("t")}</page>'
        self.assert_net(pnml(body), ["pl a (7)", "tr t a*3 ->"])

    def test_a_namespace_prefix_and_leading_space(self):
        self.assert_net(
            '\n <?xml version="1.0"?><x:pnml xmlns:x="u"><x:net><x:place id="a">'
            "<x:initialMarking><x:text><![CDATA[4]]></x:text></x:initialMarking>"
            "</x:place></x:net></x:pnml>",
            ["pl a (4)"],
        )

    def test_chains_of_references_across_pages(self):
        inner = '<referencePlace id="r2" ref="r1"/><referenceTransition id="u" ref="t"/>'
        pages = (
            f'<page><referencePlace id="r1" ref="b"/><page>{inner}{arc("u", "r2")}</page></page>'
        )
        self.assert_net(pnml(pages + STEP), ["pl a (1)", "pl b (0)", "tr t a -> b*2"])

    def test_faults_in_the_graph(self):
        for more, words in [
            ('<referencePlace id="r" ref="s"/><referencePlace id="s" ref="r"/>', "circle"),
            ('<referencePlace id="r" ref="t"/>', "leads to a transition"),
            (arc("a", "b"), "joins two places"),
            (arc("a", "nowhere"), "'nowhere' is not the id"),
            (transition("a"), "'a' is used twice"),
            ("<place/>", "needs the attribute 'id'"),
        ]:
            with self.subTest(words):
                self.assert_refused(pnml(STEP + "\n" + more), words, at=r"2:\d+")

    def test_counts_that_are_not_counts(self):
        for text in ["-1", "1.5", "N", "1 000", "#(a)", "1,5", str(2**62), "9" * 50]:
            with self.subTest(text):
                self.assert_refused(pnml(place("a", text)), "an initial marking")
        nested = "<initialMarking><token><value>1</value></token></initialMarking>"
        self.assert_refused(pnml(place("a", 0, nested)), "cannot read this <token>")
        self.assert_refused(pnml(place("a", 1, label("initialMarking", 2))), "a second")
        self.assert_net(pnml(place("a", 2**62 - 1)), [f"pl a ({2**62 - 1})"])

    def test_several_nets(self):
        second = f'<net id="two">{label("name", "The other")}{place("z", 9)}</net>'
        both = pnml(STEP).replace("</pnml>", second + "</pnml>")
        self.assert_net(both, STEP_LINES, warns=["holds 2 nets"])
        for choice in ["two", "The other", "2"]:
            self.assert_net(both, ["pl z (9)"], "--net", choice)
        self.assertIn(
            "net 2 is 'The other'", self.pnc("stats", "input", "--net", "3", expect=2).stderr
        )

    def test_nodes_go_by_the_names_that_the_editor_shows(self):
        names = {"p1": "p2", "p2": "door\n open", "p3": "twin", "p4": "twin", "p5": ""}
        body = "".join(place(i, int(i[1]), label("name", name)) for i, name in names.items())
        lines = ["pl p2 (1)", "pl {door open} (2)", "pl twin_p3 (3)", "pl twin_p4 (4)", "pl p5 (5)"]
        self.assert_net(pnml(body), lines)
        claim = 'always p2 == 1 && "door open" == 2 && p3 == 3'
        report = self.pnc_json("check", "input", "--claim", claim, expect=1)
        self.assertIs(report["claims"][0]["holds"], True)

    def test_what_is_unknown_is_named(self):
        tool = '<toolspecific tool="X"><property key="priority">3</property></toolspecific>'
        harmless = '<toolspecific tool="Y" role="Security guard"><colour>red</colour><time>0</time></toolspecific>'
        body = STEP + '<transition id="u" guard="x"/>' + place("c", 0, "<fifo/>" + tool + harmless)
        lines = ["pl a (1)", "pl b (0)", "pl c (0)", "tr t a -> b", "tr u ->"]
        self.assert_net(pnml(body), lines, warns=["'guard'", "'fifo'", "'priority'"])

    def test_another_tools_kind_of_arc_is_named(self):
        for data, word in [
            ("<arcType>inhibitor</arcType>", "'inhibitor'"),
            ('<type value="reset"/>', "'reset'"),
            ("<type><text>read</text></type>", "'read'"),
            ("<kind>Inhibitor Arc</kind>", "'Inhibitor Arc'"),
            ("<kind>READ_ARC</kind>", "'READ_ARC'"),
            ("<readArc/>", "'readArc'"),
            ('<property name="priority" value="5"/>', "'priority'"),
        ]:
            tool = f'<toolspecific tool="X" activity="reset">{data}</toolspecific>'
            body = place("p") + transition("t") + arc("p", "t", tool)
            self.assert_net(pnml(body), ["pl p (0)", "tr t p ->"], warns=[word])

    def test_labels_that_contradict_each_other(self):
        for labels, words in [
            (label("inscription", 2) + label("weight", 1), "two weights"),
            ('<inscription value="2"><text>1</text></inscription>', "two values"),
            ("<inscription>2<text/></inscription>", "two values"),
            ("<hlinscription><structure/><structure/></hlinscription>", "second <structure>"),
        ]:
            self.assert_refused(pnml(place("p") + transition("t") + arc("p", "t", labels)), words)

    def test_counts_in_odd_forms(self):
        self.assert_net(pnml(place("p", "\u00a03\u00a0")), ["pl p (3)"])
        self.assert_refused(pnml(place("p", "3\u00a0000")), "whole number")
        odd = place("p", 0, '<initialMarking tokens="3"/>')
        self.assert_net(pnml(odd), ["pl p (0)"], warns=["'tokens'"])

    def test_other_xml_and_broken_xml(self):
        self.assert_refused("<project/>", "not PNML")
        self.assert_refused("<pnml/>", "no <net>")
        self.assert_refused(pnml("<page/>"), "no places and no transitions")
        self.assert_refused("<pnml>\n<net>\n</pnml>", "<net> is still open", at=r"3:\d+")
        self.assert_refused(pnml(STEP)[:-6].rstrip("<"), "ends too early")

    def test_options_for_sources_are_refused(self):
        self.write("n.pnml", pnml(STEP))
        self.assertIn("-D applies to", self.pnc("stats", "n.pnml", "-D", "N=2", expect=2).stderr)

    def test_a_refusal_points_into_the_file(self):
        self.write("n.pnml", pnml(STEP + place("c") + "\n" + transition("u") + arc("c", "u")))
        self.assertRegex(self.pnc("check", "n.pnml", expect=1).stderr, r"n\.pnml:2:2: error: .*'u'")


class ArcTypes(FormatTest):
    def test_every_spelling_of_an_inhibitor(self):
        lines = ["pl a (1)", "pl b (0)", "pl c (2)", "tr t a c?-3 -> b"]
        weight = label("inscription", 3)
        for more, attributes in [
            (weight + '<type value="inhibitor"/>', ""),
            (weight + label("type", "inhibitor"), ""),
            (weight + label("arctype", "inhibitor"), ""),
            (weight, 'type="inhibitor"'),
            ("", 'type="tapnInhibitor" inscription="[0,inf)" weight="3"'),
        ]:
            with self.subTest(more + attributes):
                self.assert_net(with_arc(more, attributes), lines)

    def test_read_arcs_and_biflows(self):
        for kind in ["read", "test", "biflow"]:
            lines = ["pl a (1)", "pl b (0)", "pl c (2)", "tr t a c -> b c"]
            self.assert_net(with_arc(label("type", kind)), lines)

    def test_types_that_cannot_be_modelled(self):
        self.assert_refused(with_arc("", 'type="flush"'), "type 'flush'")
        self.assert_refused(with_arc('<type value="normal"/>', 'type="inhibitor"'), "two types")
        self.assert_refused(with_arc(label("inscription", 0), 'type="inhibitor"'), "1 or more")


class Editors(FormatTest):
    def test_pipe_token_classes_and_capacities(self):
        body = (
            '<token id="Default"/><token id="Red"/>'
            + place("P 0", 0, value("initialMarking", "Default,1,Red,3") + value("capacity", 0))
            + place("P1", 0, value("initialMarking", "Default,0") + value("capacity", 2))
            + transition("T0")
            + arc("P 0", "T0", value("inscription", "Default,0,Red,1"))
            + arc("T0", "P1", value("inscription", "Default,1"))
        )
        places = ["pl {P 0(Default)} (1)", "pl {P 0(Red)} (3)", "pl {P1(Default)} (0)"]
        rest = ["pl {P1(Red)} (0)", "pl P1_room (2)", "tr T0 {P 0(Red)} P1_room -> {P1(Default)}"]
        self.assert_net(pnml(body), places + rest)
        self.assertEqual(self.counts("input"), [3, 2])
        self.assert_refused(pnml(body.replace("Red,3", "Blue,3")), "Blue,3")
        self.assert_refused(pnml(place("a", 3, value("capacity", 2))), "capacity of 2")

    def test_a_pipe_inhibitor_without_weights_wants_no_token_of_any_class(self):
        body = '<token id="Default"/><token id="Red"/>' + transition("t")
        body += arc("p", "t", value("inscription", "") + '<type value="inhibitor"/>')
        for marking, firings in [("Red,1", 0), ("Red,0", 1)]:
            self.write("input", pnml(body + place("p", 0, value("initialMarking", marking))))
            self.assertEqual(self.counts("input"), [1, firings])

    def test_pipe_immediate_transitions_go_first(self):
        settings = {"slow": ("true", 9), "low": ("false", 1), "high": ("false", 2)}
        body = "".join(
            transition(name, value("timed", timed) + value("priority", priority))
            for name, (timed, priority) in settings.items()
        )
        lines = ["tr slow ->", "tr low ->", "tr high ->", "pr high > low", "pr low > slow"]
        self.assert_net(pnml(body), lines, warns=["rates"])

    def test_a_truth_value_is_read_or_refused(self):
        body = transition("slow", value("timed", "1")) + transition("quick", value("timed", "0"))
        lines = ["tr slow ->", "tr quick ->", "pr quick > slow"]
        self.assert_net(pnml(body), lines, warns=["rates"])
        self.assert_refused(pnml(transition("t", value("timed", "yes"))), "not 'yes'")
        nets = f'<pnml><net active="1">{STEP}</net><net active="0">{place("z", 9)}</net></pnml>'
        self.assert_net(nets, STEP_LINES)
        self.assert_refused(nets.replace('"0"', '"no"'), "not 'no'")

    def test_woped_subprocesses_stand_in_for_their_transitions(self):
        def page(name, body):
            return f'<page id="{name}"><net>{body}</net></page>'

        inner = place("m") + place("b") + transition("y") + arc("m", "y") + arc("y", "b")
        middle = place("a", 1) + place("b") + place("m") + transition("x") + transition("s")
        middle += arc("a", "x") + arc("x", "m") + arc("m", "s") + arc("s", "b") + page("s", inner)
        lines = ["pl a (1)", "pl b (0)", "pl m (0)", "tr x a -> m", "tr y m -> b"]
        self.assert_net(pnml(page("t", middle) + STEP), lines)
        self.assert_net(pnml(STEP + page("t", place("a") + place("b"))), STEP_LINES)
        self.assert_refused(pnml(STEP + page("t", place("a") + transition("x"))), "missing from")
        clash = page("t", place("a") + place("b") + place("c") + transition("x"))
        self.assert_refused(pnml(STEP + place("c") + clash), "no input or output")

    def test_final_markings_excuse_a_deadlock(self):
        def final(name, count):
            entry = f'<place idref="{name}"><text>{count}</text></place>'
            return pnml(f"{STEP}<finalmarkings><marking>{entry}</marking></finalmarkings>")

        for name, count, excused in [("b", 1, True), ("b", 2, False), ("a", 0, False)]:
            self.assert_net(final(name, count), STEP_LINES)
            check = self.pnc_json("check", "input", expect=1)["checks"]["deadlock_free"]
            self.assertEqual(check["holds"] or check.get("waived", False), excused)

    def test_tapaal_components_are_one_net(self):
        def component(name, active, arcs):
            nodes = (
                '<place id="bus" name="bus" initialMarking="1"/><transition id="go" name="go"/>'
                '<place id="P0" name="own" initialMarking="N" invariant="&lt; inf"/>'
            )
            return f'<net id="{name}" active="{active}">{nodes}{arcs}</net>'

        text = (
            '<pnml><constant name="N" value="4"/><shared-place name="bus" initialMarking="1"/>'
            '<shared-transition name="go" urgent="true"/><shared-transition name="spare"/>'
            + component("A", "true", arc("P0", "go", "", 'inscription="[1,2]" weight="N"'))
            + component("B", "true", arc("go", "P0", "", 'inscription="1" weight="2"'))
            + component("C", "false", arc("bus", "go"))
            + "</pnml>"
        )
        lines = ["pl bus (1)", "pl {A.own} (4)", "pl {B.own} (4)", "tr go {A.own}*4 -> {B.own}*2"]
        self.assert_net(text, lines, warns=["urgent", "time intervals"])

    def test_tapaal_legacy_arcs(self):
        body = (
            '<place id="a" initialMarking="1" invariant="&lt;= 5"/><place id="b"/><place id="c"/>'
            '<transition id="t"/><transition id="u"/>'
            '<inputArc inscription="[0,inf)" source="a" target="t"/>'
            '<outputArc inscription="2" source="t" target="b"/>'
            '<inhibitorArc inscription="[0,inf)" source="c" target="t"/>'
            '<transportArc inscription="[0,inf)" source="b" transition="u" target="c" weight="2"/>'
        )
        lines = ["pl a (1)", "pl b (0)", "pl c (0)", "tr t a c?-1 -> b*2", "tr u b*2 -> c*2"]
        self.assert_net(pnml(body), lines, warns=["age invariants"])

    def test_yasper_xor_takes_one_input_to_one_output(self):
        body = place("a", 1) + place("b") + place("c") + transition("t", label("type", "XOR"))
        body += arc("a", "t") + arc("t", "b") + arc("t", "c")
        lines = ["pl a (1)", "pl b (0)", "pl c (0)", "tr {t(1)} a -> b", "tr {t(2)} a -> c"]
        self.assert_net(pnml(body), lines)
        self.assert_refused(pnml(place("a", 0, label("type", "store"))), "type 'store'")


class Bytes(FormatTest):
    def test_encodings(self):
        for name, declared, codec in [
            ("Tür", "ISO-8859-1", "latin-1"),
            ("Tür", "ISO-8859-1", "utf-8"),
            ("Tür", "UTF-16", "utf-16"),
            ("Tür", "UTF-16", "utf-8"),
            ("Tür", "UTF-8", "utf-8-sig"),
            ("дверь", "windows-1251", "cp1251"),
            ("łódź", "ISO-8859-2", "iso8859-2"),
            ("待機", "Shift_JIS", "shift_jis"),
        ]:
            with self.subTest(declared + " as " + codec):
                text = f'<?xml version="1.0" encoding="{declared}"?>\r\n' + pnml(place(name, 1))
                self.assert_net(text.encode(codec), [f"pl {{{name}}} (1)"])

    def test_an_unknown_encoding(self):
        self.write("input", '<?xml version="1.0" encoding="no-such"?>' + pnml(STEP))
        self.assertIn("'no-such'", self.pnc("stats", "input", expect=2).stderr)

    def test_content_decides_whatever_the_name(self):
        self.assertEqual(self.counts(self.write("NET.PN", pnml(STEP))), [2, 1])
        self.assertEqual(self.pnc_json("stats", "-", input=pnml(STEP))["markings"], "2")

    def test_entities_are_never_opened_or_expanded(self):
        self.write("count.txt", "3")
        self.write("net.dtd", '<!ENTITY n "3">')
        net = pnml(place("a", "&n;"))
        self.assert_refused('<!DOCTYPE pnml [<!ENTITY n SYSTEM "count.txt">]>' + net, "external")
        self.assert_refused('<!DOCTYPE pnml [<!ENTITY m "11"><!ENTITY n "&m;&m;">]>' + net, "'m'")
        self.assert_refused('<!DOCTYPE pnml [<!ATTLIST arc type CDATA "x">]>' + net, "default")
        doctype = '<!DOCTYPE pnml SYSTEM "net.dtd">'
        self.assert_refused(doctype + net, "not defined")
        self.assert_refused(doctype + pnml('<place id="a" initialMarking="1&n;"/>'), "not defined")
        self.assert_net(doctype + pnml(place("a&amp;b", "&#51;")), ["pl {a&b} (3)"])

    def test_limits(self):
        self.assert_refused(pnml("<page>" * 1000 + "</page>" * 1000), "nested more than 1000")
        self.assert_net(pnml("<page>" * 990 + STEP + "</page>" * 990), STEP_LINES)
        self.assert_refused(pnml(place("x" * 500000)), "1000 bytes in a name")
        self.assert_refused(pnml(place("x" * 5000000)), "more than 4000000 bytes")

    def test_text_and_spans_across_blocks(self):
        padding = label("labels", "x" * 5000000)
        self.assert_net(pnml(padding + place("a", " " * 300000 + "12")), ["pl a (12)"])
        self.assert_refused(pnml(padding + "\n <place/>"), "'id'", at="2:3")
