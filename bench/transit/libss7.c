/*
 * Two libss7 instances back to back. Each of a call's five messages is encoded by one and decoded by the other, which
 * is as many as one transit. It reads a time in milliseconds, and prints the calls that it made in that time.
 * The library's read and write are replaced by a copy in memory, so that it pays for no socket, as our core does not.
 */
#include <libss7.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

/* libss7 looks for a call in a list, so few at once are its best case; several share MTP2's acknowledgements. */
#ifndef WINDOW
#define WINDOW 8
#endif

static struct ss7 *side[2];
/* No open file has these numbers. */
static const int fd[2] = {1000, 1001};
static int up, calling, in_flight;
static long completed;

/* The one signal unit that is under way. */
static unsigned char unit[512];
static size_t unit_length;

ssize_t write(int to, const void *bytes, size_t length) {
  if (to < fd[0]) return syscall(SYS_write, to, bytes, length);
  memcpy(unit, bytes, length);
  return unit_length = length;
}

ssize_t read(int from, void *bytes, size_t room) {
  if (from < fd[0]) return syscall(SYS_read, from, bytes, room);
  memcpy(bytes, unit, unit_length);
  return unit_length;
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1e3 + time.tv_nsec / 1e6;
}

static void ignore_text(struct ss7 *ss7, char *text) {}
static void ignore_call(struct ss7 *ss7, struct isup_call *call, int lock) {}
static void ignore_circuit(struct ss7 *ss7, int cic, unsigned dpc) {}
static int circuit_in_use(struct ss7 *ss7, int cic, unsigned dpc, int cause, int hang_up) { return SS7_CIC_USED; }

static void place(int cic) {
  struct isup_call *call = isup_new_call(side[0], cic, 2, 1);
  isup_set_called(call, "200100444444", SS7_NAI_INTERNATIONAL, side[0]);
  isup_set_calling(call, "442079460000", SS7_NAI_INTERNATIONAL, SS7_PRESENTATION_ALLOWED, SS7_SCREENING_NETWORK_PROVIDED);
  isup_iam(side[0], call);
  in_flight++;
}

static void handle(struct ss7 *ss7, ss7_event *event) {
  switch (event->e) {
  case SS7_EVENT_UP:
    up++;
    break;
  case SS7_EVENT_DOWN:
    fprintf(stderr, "the link went down\n");
    exit(1);
  case ISUP_EVENT_IAM:
    isup_acm(ss7, event->iam.call);
    isup_anm(ss7, event->iam.call);
    break;
  case ISUP_EVENT_ANM:
    isup_rel(ss7, event->anm.call, 16);
    break;
  case ISUP_EVENT_REL:
    isup_rlc(ss7, event->rel.call);
    isup_free_call(ss7, event->rel.call);
    break;
  case ISUP_EVENT_RLC:
    isup_free_call(ss7, event->rlc.call);
    completed++;
    in_flight--;
    if (calling) place(event->rlc.cic);
  }
}

/* Whatever one side writes, the other reads at once, so there is no need to poll. */
static void turn(void) {
  for (int i = 0; i < 2; i++) {
    ss7_schedule_run(side[i]);
    while (ss7_pollflags(side[i], fd[i]) & POLLOUT && ss7_write(side[i], fd[i]) > 0) {
      ss7_read(side[1 - i], fd[1 - i]);
      for (ss7_event *event; (event = ss7_check_event(side[1 - i]));) handle(side[1 - i], event);
      if (up < 2) break;
    }
    for (ss7_event *event; (event = ss7_check_event(side[i]));) handle(side[i], event);
  }
}

int main(void) {
  setvbuf(stdout, NULL, _IOLBF, 0);
  ss7_set_message(ignore_text);
  ss7_set_error(ignore_text);
  ss7_set_call_null(ignore_call);
  ss7_set_notinservice(ignore_circuit);
  ss7_set_hangup(circuit_in_use);
  for (int i = 0; i < 2; i++) {
    side[i] = ss7_new(SS7_ITU);
    ss7_set_pc(side[i], 1 + i);
    ss7_set_network_ind(side[i], SS7_NI_INT);
    ss7_add_link(side[i], SS7_TRANSPORT_DAHDIMTP2, fd[i], 0, 2 - i);
    ss7_start(side[i]);
  }
  for (double end = now() + 20000; up < 2; poll(NULL, 0, 1)) {
    turn();
    if (now() > end) return fprintf(stderr, "the link did not come up\n");
  }
  puts("{\"msg\":\"ready\"}");

  for (double milliseconds; scanf("%lf", &milliseconds) == 1;) {
    completed = 0;
    calling = 1;
    for (int cic = 1; cic <= WINDOW; cic++) place(cic);
    for (double end = now() + milliseconds; in_flight > 0; calling = now() < end) turn();
    printf("%ld\n", completed);
  }
}
