# shellcheck shell=bash
# Bash completion for pnc. Commands and options are read from --help, so they match the program.
# Where it offers nothing, the shell completes file names.

_pnc() {
    local program=${1/#\~\//$HOME/} current=$2 previous=$3 commands command='' word choices
    commands=$("$program" --help 2>/dev/null | sed -n 's/^  pnc \[\{0,1\}\([a-z]*\).*/\1/p')
    for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
        if [[ -z $command && $'\n'$commands$'\n' == *$'\n'"$word"$'\n'* ]]; then
            command=$word
        fi
    done
    # Bash splits --engine=auto into three words.
    if [[ $previous == = ]]; then
        previous=${COMP_WORDS[COMP_CWORD - 2]}
    fi

    COMPREPLY=()
    if [[ $previous == --engine ]]; then
        choices='auto groebner explicit symbolic'
    elif [[ $previous == --order ]]; then
        choices='degrevlex deglex lex'
    elif [[ $previous == --allow ]]; then
        choices='missed_kick not_a_debounce stalled_timeout stale_post lost_order never_idle'
        choices+=' false_guard unused unused_waiver fast_rate untimed reader'
    elif [[ $current == -* ]]; then
        choices=$("$program" "${command:-compile}" --help | sed -n 's/^  \(-[^ ]*\).*/\1/p')
    elif [[ $COMP_CWORD == 1 ]]; then
        choices=$commands
        compopt -o filenames 2>/dev/null
        mapfile -t COMPREPLY < <(compgen -f -- "$current")
    else
        return 0
    fi
    mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -W "$choices" -- "$current")
}

complete -o default -F _pnc pnc
