/*
 * PROGRAM OWN-POINT-CODE ADJACENT-POINT-CODE [itu|ansi SLC [TIMER MILLISECONDS]...]
 *
 * An exchange on libss7, which takes a socket pair for its signalling time slot. It reads one order a line, or a frame
 * as "frame 0 HEX", and prints the MTP2 frames that libss7 sends as JSON lines.
 */
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <unistd.h>

#include <libss7.h>

enum { CICS = 16384, FRAME_BYTES = 512, CHECK_BYTES = 2, TICK_MS = 10 };

static struct ss7 *ss7;
static struct isup_call *calls[CICS];
static unsigned adjacent;
static int ansi, slc;
static int slot[2]; /* libss7's end, and ours */

/* The application defines these. */
static void obey(const char *line);
static void report(ss7_event *e);
static void print_error(struct ss7 *from, char *text);
static void not_in_service(struct ss7 *from, int cic, unsigned dpc);
static int hang_up(struct ss7 *from, int cic, unsigned dpc, int cause, int action);

#define IS(order) (strcmp(name, order) == 0)

static void print_message(struct ss7 *from, char *text) { fputs(text, stderr); }

static void forget(struct ss7 *from, struct isup_call *call, int lock) {
  for (int cic = 0; cic < CICS; cic++)
    if (calls[cic] == call) calls[cic] = NULL;
}

static struct isup_call *call_on(int cic, int outgoing) {
  if (!calls[cic]) calls[cic] = isup_new_call(ss7, cic, adjacent, outgoing);
  return calls[cic];
}

static void receive_frame(const char *hex) {
  unsigned char frame[FRAME_BYTES + CHECK_BYTES] = {0};
  int length = 0;
  while (length < FRAME_BYTES && sscanf(hex + 2 * length, "%2hhx", &frame[length]) == 1) length++;
  send(slot[1], frame, length + CHECK_BYTES, 0);
  ss7_read(ss7, slot[0]);
}

/* An idle link repeats its last signal unit for ever. Only changes are passed on. */
static void send_frames(void) {
  static unsigned char last[FRAME_BYTES];
  unsigned char frame[FRAME_BYTES];
  for (;;) {
    memset(frame, 0, sizeof frame);
    ss7_write(ss7, slot[0]);
    int length = recv(slot[1], frame, sizeof frame, MSG_DONTWAIT) - CHECK_BYTES;
    if (length <= 0 || memcmp(frame, last, length) == 0) return;
    memcpy(last, frame, sizeof frame);
    printf("{\"frame\":\"");
    for (int at = 0; at < length; at++) printf("%02x", frame[at]);
    puts("\"}");
  }
}

int main(int argc, char **argv) {
  if (argc < 3 || socketpair(AF_UNIX, SOCK_SEQPACKET, 0, slot) != 0) return 2;
  setvbuf(stdin, NULL, _IONBF, 0); /* so that poll sees every line */
  setvbuf(stdout, NULL, _IOLBF, 0);
  ss7_set_message(print_message);
  ss7_set_error(print_error);
  ss7_set_hangup(hang_up);
  ss7_set_call_null(forget);
  ss7_set_notinservice(not_in_service);
  adjacent = atoi(argv[2]);
  ansi = argc > 4 && strcmp(argv[3], "ansi") == 0;
  slc = argc > 4 ? atoi(argv[4]) : 0;
  ss7 = ss7_new(ansi ? SS7_ANSI : SS7_ITU);
  ss7_set_pc(ss7, atoi(argv[1]));
  ss7_set_network_ind(ss7, ansi ? SS7_NI_NAT : SS7_NI_INT);
  ss7_add_link(ss7, SS7_TRANSPORT_DAHDIDCHAN, slot[0], slc, adjacent);
  for (int at = 5; at + 1 < argc; at += 2) ss7_set_isup_timer(ss7, argv[at], atoi(argv[at + 1]));
  ss7_start(ss7);

  for (;;) {
    char line[2 * FRAME_BYTES + 32];
    struct pollfd input = {STDIN_FILENO, POLLIN};
    if (poll(&input, 1, TICK_MS) > 0) {
      if (!fgets(line, sizeof line, stdin)) return 0;
      if (strncmp(line, "frame 0 ", 8) == 0) receive_frame(line + 8);
      else obey(line);
    }
    ss7_schedule_run(ss7);
    for (ss7_event *event; (event = ss7_check_event(ss7));) report(event);
    send_frames();
  }
}
