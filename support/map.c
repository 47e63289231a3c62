#include "support/map.h"

#include <string.h>

#include "support/hash.h"
#include "support/memory.h"

// A slot holds an entry's position plus one, or 0 when free.
static uint32_t *find_slot(const Map *map, const void *key, size_t length, uint32_t hash) {
    for (size_t at = hash;; at++) {
        uint32_t *slot = &map->slots[at & (map->slot_count - 1)];
        if (!*slot) {
            return slot;
        }
        const MapEntry *entry = &map->entries.items[*slot - 1];
        if (entry->hash == hash && entry->length == length &&
            (!length || memcmp(entry->key, key, length) == 0)) {
            return slot;
        }
    }
}

static void grow(Map *map) {
    free(map->slots);
    map->slot_count = map->slot_count ? map->slot_count * 2 : 16;
    map->slots = memory_new(map->slot_count, sizeof *map->slots);
    for (uint32_t i = 0; i < map->entries.count; i++) {
        const MapEntry *entry = &map->entries.items[i];
        *find_slot(map, entry->key, entry->length, entry->hash) = i + 1;
    }
}

uint32_t map_find_bytes(const Map *map, const void *key, size_t length) {
    if (!map->entries.count) {
        return NO_INDEX;
    }
    const uint32_t slot = *find_slot(map, key, length, (uint32_t)hash_bytes(key, length));
    return slot ? map->entries.items[slot - 1].value : NO_INDEX;
}

uint32_t map_find(const Map *map, const char *key) {
    return map_find_bytes(map, key, strlen(key));
}

uint32_t map_intern_bytes(Map *map, const void *key, size_t length, uint32_t value) {
    if (map->entries.count * 2 >= map->slot_count) {
        grow(map);
    }
    const uint32_t hash = (uint32_t)hash_bytes(key, length);
    uint32_t *slot = find_slot(map, key, length, hash);
    if (*slot) {
        return map->entries.items[*slot - 1].value;
    }
    vec_push(&map->entries, (MapEntry){arena_text(&map->keys, key, length), length, value, hash});
    *slot = (uint32_t)map->entries.count;
    return value;
}

uint32_t map_intern(Map *map, const char *key, uint32_t value) {
    return map_intern_bytes(map, key, strlen(key), value);
}

size_t map_bytes(const Map *map) {
    return map->keys.bytes + map->slot_count * sizeof *map->slots +
           map->entries.capacity * sizeof(MapEntry);
}

void map_free(Map *map) {
    vec_free(&map->entries);
    free(map->slots);
    arena_free(&map->keys);
    *map = (Map){0};
}
