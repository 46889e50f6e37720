#include "io/matio_guard.h"

#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static _Thread_local char complaint[200];
static _Thread_local bool complained;

/* NOLINTNEXTLINE(readability-non-const-parameter): matio fixes the signature */
static void remember(int level, char *message) {
    if (!complained && level & (MATIO_LOG_LEVEL_ERROR | MATIO_LOG_LEVEL_CRITICAL)) {
        snprintf(complaint, sizeof complaint, "%s", message);
        complained = true;
    }
}

void rsf_matio_enter(void) {
    pthread_mutex_lock(&lock);
    Mat_LogInitFunc("rsform", remember);
    complained = false;
}

void rsf_matio_leave(void) {
    pthread_mutex_unlock(&lock);
}

const char *rsf_matio_take_complaint(void) {
    const bool had = complained;
    complained = false;
    return had ? complaint : NULL;
}
