// Access to what an interrupt or another thread may touch. It is atomic where the processor can do
// that without a lock. Elsewhere it is volatile and ordered by the compiler, which is enough on one
// core, and interrupts are masked around what takes more than one instruction.
#ifndef PNC_RUNTIME_SHARED_H
#define PNC_RUNTIME_SHARED_H

#include <stdint.h>

#if defined(__GCC_ATOMIC_CHAR_LOCK_FREE) && defined(__GCC_ATOMIC_INT_LOCK_FREE)
#if (__GCC_ATOMIC_CHAR_LOCK_FREE == 2) && (__GCC_ATOMIC_INT_LOCK_FREE == 2)
#define PNC_ATOMIC
#endif
#endif

#ifndef PNC_ATOMIC
static inline void pnc_barrier(void) {
#ifdef __GNUC__
    __asm__ volatile("" : : : "memory");
#endif
}
#endif

#ifndef PNC_ATOMIC
static inline uint8_t pnc_mask_interrupts(void) {
    uint8_t saved = 0U;
#if defined(__GNUC__) && (defined(__ARM_ARCH_6M__) || defined(__ARM_ARCH_6SM__))
    __asm__ volatile("mrs %0, primask\n\tcpsid i" : "=r"(saved) : : "memory");
#elif defined(__GNUC__) && defined(__AVR__)
    __asm__ volatile("in %0, __SREG__\n\tcli" : "=r"(saved) : : "memory");
#endif
    return saved;
}
#endif

#ifndef PNC_ATOMIC
static inline void pnc_restore_interrupts(uint8_t saved) {
#if defined(__GNUC__) && (defined(__ARM_ARCH_6M__) || defined(__ARM_ARCH_6SM__))
    __asm__ volatile("msr primask, %0" : : "r"(saved) : "memory");
#elif defined(__GNUC__) && defined(__AVR__)
    __asm__ volatile("out __SREG__, %0" : : "r"(saved) : "memory");
#else
    (void)saved;
#endif
}
#endif

static inline uint8_t pnc_load_byte(const volatile uint8_t *byte) {
#ifdef PNC_ATOMIC
    return __atomic_load_n(byte, __ATOMIC_SEQ_CST);
#else
    const uint8_t value = *byte;
    pnc_barrier();
    return value;
#endif
}

static inline void pnc_store_byte(volatile uint8_t *byte, uint8_t value) {
#ifdef PNC_ATOMIC
    __atomic_store_n(byte, value, __ATOMIC_SEQ_CST);
#else
    pnc_barrier();
    *byte = value;
#endif
}

static inline uint32_t pnc_load_word(const volatile uint32_t *word) {
#ifdef PNC_ATOMIC
    return __atomic_load_n(word, __ATOMIC_RELAXED);
#else
    const uint8_t saved = pnc_mask_interrupts();
    const uint32_t value = *word;
    pnc_restore_interrupts(saved);
    return value;
#endif
}

static inline void pnc_store_word(volatile uint32_t *word, uint32_t value) {
#ifdef PNC_ATOMIC
    __atomic_store_n(word, value, __ATOMIC_RELAXED);
#else
    const uint8_t saved = pnc_mask_interrupts();
    *word = value;
    pnc_restore_interrupts(saved);
#endif
}

#endif
