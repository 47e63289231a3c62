#compdef pnc
# Zsh completion for pnc. Commands and options are read from --help, so they match the program.

local program=${(Q)${~words[1]}} command=compile line name value action
local -a commands specs match mbegin mend

for line in ${(f)"$($program --help 2>/dev/null)"}; do
  if [[ $line =~ '^  pnc \[?([a-z]+).*  ([a-z].*)$' ]]; then
    commands+=("$match[1]:$match[2]")
    (( ${words[1,CURRENT-1][(Ie)$match[1]]} )) && command=$match[1]
  fi
done

for line in ${(f)"$($program $command --help 2>/dev/null)"}; do
  [[ $line =~ '^  (-[^ ]+) ([^ ]*) +(.*)$' ]] || continue
  name=$match[1] value=$match[2]
  case "$name $value" in
    ('--engine '*) action='(auto groebner explicit symbolic)' ;;
    ('--order '*) action='(degrevlex deglex lex)' ;;
    ('--allow '*)
      action='(missed_kick not_a_debounce stalled_timeout stale_post lost_order never_idle'
      action+=' false_guard unused unused_waiver fast_rate untimed reader)' ;;
    (*' DIR') action='_files -/' ;;
    (*' FILE' | *.c) action=_files ;;
    (*) action=' ' ;;
  esac
  if [[ -z $value ]]; then
    specs+=("${name}[$match[3]]")
  elif [[ $name == --* ]]; then
    specs+=("*${name}=[$match[3]]:${value}:$action")
  else
    specs+=("*${name}+[$match[3]]:${value}:$action")
  fi
done

local curcontext=$curcontext state state_descr
local -A opt_args
_arguments -C -S $specs '1: :->first' '*:file:_files' && return
if [[ $state == first ]]; then
  _describe command commands
  _files
fi
