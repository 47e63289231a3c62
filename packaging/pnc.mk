# Rules for GNU Make that compile Petri nets with pnc @VERSION@. Set these, then include this file:
#
#   PNC_NETS        the nets, as in nets/motors.pn
#   PNC_DIR         where motors.c and motors.h go (default: the current folder)
#   PNCFLAGS        options for every net, and PNCFLAGS_motors for one
#   PNC_WERROR      if 1, a warning that is not silenced fails the build
#   PNC             the program (default: the one installed with this file)
#
# It sets PNC_SOURCES and PNC_HEADERS. A net is compiled again when it, an import, its options or
# pnc itself has changed. While a net is refused, every build fails and the old output stays.

ifeq ($(origin PNC),undefined)
PNC := $(or $(abspath $(wildcard $(dir $(lastword $(MAKEFILE_LIST)))../../bin/pnc)),pnc)
endif
PNC_DIR ?= .

pnc_name = $(basename $(notdir $(1)))
PNC_SOURCES := $(foreach net,$(PNC_NETS),$(PNC_DIR)/$(call pnc_name,$(net)).c)
PNC_HEADERS := $(PNC_SOURCES:.c=.h)

ifneq ($(words $(PNC_SOURCES)),$(words $(sort $(PNC_SOURCES))))
$(error two of PNC_NETS have the same name, and would be compiled to the same file)
endif

pnc_program := $(shell command -v $(firstword $(PNC)))
pnc_default_goal := $(.DEFAULT_GOAL)

# In these, $(1) is a net and $(2) is its output without the extension.
pnc_command = $(strip $(PNC) $(1) $(if $(filter-out 0,$(PNC_WERROR)),--werror) $(PNCFLAGS) \
	$(PNCFLAGS_$(notdir $(2))) -o $(2).c -MF $(2).pnc.d)
pnc_last_command = $(if $(wildcard $(2).pnc.d),$(shell cat $(2).pnc.command 2>/dev/null))
pnc_differ = $(subst x$(1),,x$(2))$(subst x$(2),,x$(1))

# A pattern rule is how any GNU Make is told that one command makes two files; here % matches the
# dot. The net is also a plain prerequisite, so that a missing one is an error.
define pnc_rules
$(2).c $(2).h: $(1) $(pnc_program) \
	$(if $(call pnc_differ,$(pnc_command),$(pnc_last_command)),pnc-command-changed)
$(2)%c $(2)%h:
	@mkdir -p $(PNC_DIR)
	$$(call pnc_command,$(1),$(2))
	@printf '%s\n' '$$(subst ','\'',$$(call pnc_command,$(1),$(2)))' > $(2).pnc.command
-include $(2).pnc.d
endef

.PHONY: pnc-command-changed
$(foreach net,$(PNC_NETS),$(eval $(call pnc_rules,$(net),$(PNC_DIR)/$(call pnc_name,$(net)))))

.DEFAULT_GOAL := $(pnc_default_goal)
