# `make install`, `make uninstall` and `make dist`. The Make fragment and the CMake package find
# the program from where they lie, so an installed tree can be moved as a whole.
PACKAGES_test += ninja-build zsh groff-base
PREFIX ?= /usr/local
INSTALL ?= install

# A file in packaging/, and where it goes under the prefix.
INSTALLED_DATA := \
	pnc.1:share/man/man1/pnc.1 \
	pnc.bash:share/bash-completion/completions/pnc \
	pnc.zsh:share/zsh/site-functions/_pnc \
	pnc.mk:share/pnc/pnc.mk \
	pncConfig.cmake:share/cmake/pnc/pncConfig.cmake \
	pncConfigVersion.cmake:share/cmake/pnc/pncConfigVersion.cmake
INSTALLED_DOCS := $(wildcard *.md) LICENSE $(call find_files,docs)
DOC_FOLDER := share/doc/pnc
# Deepest first. The folders that pnc shares with other programs stay.
OWN_FOLDERS = share/pnc share/cmake/pnc $(addprefix $(DOC_FOLDER)/, \
	$(shell find $(wildcard docs) -depth -type d)) $(DOC_FOLDER)

under_prefix = '$(subst ','\'',$(DESTDIR)$(PREFIX))/$(1)'
data_source = $(BUILD)/packaging/$(firstword $(subst :, ,$(1)))
data_target = $(lastword $(subst :, ,$(1)))
define install_file
$(INSTALL) -D -m $(1) $(2) $(call under_prefix,$(3))

endef

.PHONY: install uninstall dist
install: $(BUILD)/pnc $(foreach pair,$(INSTALLED_DATA),$(call data_source,$(pair)))
	$(call install_file,755,$(BUILD)/pnc,bin/pnc)
	$(foreach pair,$(INSTALLED_DATA), \
		$(call install_file,644,$(call data_source,$(pair)),$(call data_target,$(pair))))
	$(foreach file,$(INSTALLED_DOCS),$(call install_file,644,$(file),$(DOC_FOLDER)/$(file)))

uninstall:
	rm -f $(foreach file,bin/pnc $(foreach pair,$(INSTALLED_DATA),$(call data_target,$(pair))) \
		$(addprefix $(DOC_FOLDER)/,$(INSTALLED_DOCS)),$(call under_prefix,$(file)))
	@for folder in $(foreach folder,$(OWN_FOLDERS),$(call under_prefix,$(folder))); do \
		[ ! -d "$$folder" ] || rmdir --ignore-fail-on-non-empty "$$folder"; done

$(BUILD)/packaging/%: packaging/% Makefile
	@mkdir -p $(@D)
	@sed 's/@VERSION@/$(VERSION)/g' $< > $@

dist:
	@mkdir -p $(BUILD)
	sh packaging/dist.sh pnc-$(VERSION) $(BUILD)

.PHONY: lint-packaging
lint: lint-packaging
lint-packaging: | $(AFTER_SETUP)
	@shellcheck packaging/dist.sh packaging/pnc.bash
