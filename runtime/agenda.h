// A large net keeps an agenda, the set of turns that are worth testing, so that a step does not
// grow with the net. It has a bit for each turn, and after those a summary with a bit for each word
// that is not 0.
#ifndef PNC_RUNTIME_AGENDA_H
#define PNC_RUNTIME_AGENDA_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

static inline size_t pnc_words_for(size_t bits) {
    return (bits + 31U) / 32U;
}

static inline uint32_t pnc_bit(size_t index) {
    return (uint32_t)1U << (index % 32U);
}

// Of a word that is not 0. The builtin is a library call on processors without the instruction.
static inline size_t pnc_lowest_bit(uint32_t word) {
#if defined(__GNUC__) && (defined(__x86_64__) || defined(__i386__) || defined(__ARM_FEATURE_CLZ))
    return (unsigned)__builtin_ctz(word);
#else
    uint32_t rest = word;
    uint32_t index = 0U;
    for (uint32_t half = 16U; half != 0U; half /= 2U) {
        if ((rest & (((uint32_t)1U << half) - 1U)) == 0U) {
            rest >>= half;
            index += half;
        }
    }
    return (size_t)index;
#endif
}

static inline void pnc_agenda_add(uint32_t *agenda, size_t turns, size_t turn) {
    const size_t word = turn / 32U;
    agenda[word] |= pnc_bit(turn);
    agenda[pnc_words_for(turns) + (word / 32U)] |= pnc_bit(word);
}

static inline void pnc_agenda_remove(uint32_t *agenda, size_t turns, size_t turn) {
    const size_t word = turn / 32U;
    agenda[word] &= ~pnc_bit(turn);
    if (agenda[word] == 0U) {
        agenda[pnc_words_for(turns) + (word / 32U)] &= ~pnc_bit(word);
    }
}

static inline bool pnc_agenda_has(const uint32_t *agenda, size_t turn) {
    return (agenda[turn / 32U] & pnc_bit(turn)) != 0U;
}

// The first turn in the words from `first` on, or `turns` if there is none.
static inline size_t pnc_agenda_scan(const uint32_t *agenda, size_t turns, size_t first) {
    const size_t words = pnc_words_for(turns);
    size_t group = first / 32U;
    uint32_t summary = (first < words) ? (agenda[words + group] & ~(pnc_bit(first) - 1U)) : 0U;
    size_t turn = turns;
    while ((summary == 0U) && ((group + 1U) < pnc_words_for(words))) {
        group++;
        summary = agenda[words + group];
    }
    if (summary != 0U) {
        const size_t word = (group * 32U) + pnc_lowest_bit(summary);
        if ((word < words) && (agenda[word] != 0U)) {
            turn = (word * 32U) + pnc_lowest_bit(agenda[word]);
        }
    }
    return turn;
}

static inline size_t pnc_agenda_after(const uint32_t *agenda, size_t turns, size_t turn) {
    const size_t word = turn / 32U;
    const uint32_t later = agenda[word] & ((uint32_t)0xFFFFFFFEU << (turn % 32U));
    return (later != 0U) ? ((word * 32U) + pnc_lowest_bit(later))
                         : pnc_agenda_scan(agenda, turns, word + 1U);
}

// Whether the summary agrees with the words, and neither has a bit past its end.
static inline bool pnc_agenda_intact(const uint32_t *agenda, size_t turns) {
    const size_t words = pnc_words_for(turns);
    bool intact = true;
    for (size_t turn = turns; turn < (words * 32U); turn++) {
        intact = !pnc_agenda_has(agenda, turn) && intact;
    }
    for (size_t word = 0U; word < (pnc_words_for(words) * 32U); word++) {
        const bool used = (word < words) && (agenda[word] != 0U);
        intact = (pnc_agenda_has(&agenda[words], word) == used) && intact;
    }
    return intact;
}

#endif
