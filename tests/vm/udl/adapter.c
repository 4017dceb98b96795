// SPDX-License-Identifier: MIT
/*
 * Plays a DisplayLink adapter for the kernel's udl driver, as a FunctionFS gadget in a virtual machine.
 *
 * Usage: adapter EP0 EDID
 *
 * The file EDID is the monitor. While it is missing, nothing is plugged in.
 */
#include <fcntl.h>
#include <linux/usb/functionfs.h>
#include <stdio.h>
#include <unistd.h>

#define READ_EDID 0x02

struct speed {
	struct usb_interface_descriptor interface;
	struct usb_endpoint_descriptor_no_audio pixels;
} __attribute__((packed));

#define SPEED(packet_size) { \
	{ .bLength = USB_DT_INTERFACE_SIZE, .bDescriptorType = USB_DT_INTERFACE, .bNumEndpoints = 1, \
	  .bInterfaceClass = USB_CLASS_VENDOR_SPEC }, \
	{ .bLength = USB_DT_ENDPOINT_SIZE, .bDescriptorType = USB_DT_ENDPOINT, .bEndpointAddress = 1 | USB_DIR_OUT, \
	  .bmAttributes = USB_ENDPOINT_XFER_BULK, .wMaxPacketSize = (packet_size) } }

/* The guest is little-endian, as USB is. */
static int describe(int ep0)
{
	const struct {
		struct usb_functionfs_descs_head_v2 head;
		__le32 counts[2];
		struct speed speeds[2];
	} __attribute__((packed)) descriptors = {
		.head = { FUNCTIONFS_DESCRIPTORS_MAGIC_V2, sizeof(descriptors),
			  FUNCTIONFS_HAS_FS_DESC | FUNCTIONFS_HAS_HS_DESC | FUNCTIONFS_ALL_CTRL_RECIP },
		.counts = { 2, 2 },
		.speeds = { SPEED(64), SPEED(512) },
	};
	const struct usb_functionfs_strings_head strings = { FUNCTIONFS_STRINGS_MAGIC, sizeof(strings), 0, 0 };

	return write(ep0, &descriptors, sizeof(descriptors)) > 0 && write(ep0, &strings, sizeof(strings)) > 0;
}

/* The driver asks for one byte at a time, and takes the second byte of the answer. */
static ssize_t answer(int ep0, const struct usb_ctrlrequest *request, const char *edid)
{
	unsigned char data[256] = { 0 };
	size_t length = request->wLength < sizeof(data) ? request->wLength : sizeof(data);
	int file;

	if (!(request->bRequestType & USB_DIR_IN))
		return read(ep0, data, length);
	file = request->bRequest == READ_EDID ? open(edid, O_RDONLY) : -1;
	if (file >= 0) {
		if (pread(file, &data[1], 1, request->wValue >> 8) < 0)
			perror(edid);
		close(file);
	}
	return write(ep0, data, length);
}

int main(int count, char **arguments)
{
	struct usb_functionfs_event event;
	int ep0 = count == 3 ? open(arguments[1], O_RDWR) : -1;

	if (ep0 < 0 || !describe(ep0)) {
		perror("adapter EP0 EDID");
		return 1;
	}
	while (read(ep0, &event, sizeof(event)) == sizeof(event))
		if (event.type == FUNCTIONFS_SETUP && answer(ep0, &event.u.setup, arguments[2]) < 0)
			perror("cannot answer the driver");
	return 1;
}
