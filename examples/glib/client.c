/* Prints each monitor's EDID and modes through proxies from gdbus-codegen, then each change. */

#include <stdio.h>

#include "edidd.h"

#define NAME "org.edidd.Edid1"

static void describe(EdiddManager *manager, const char *path)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(EdiddMonitor) monitor = edidd_monitor_proxy_new_for_bus_sync(
        G_BUS_TYPE_SYSTEM, G_DBUS_PROXY_FLAGS_NONE, NAME, path, NULL, &error);
    GVariant *edid = monitor ? edidd_monitor_get_edid(monitor) : NULL;
    if (!edid)
        return; /* It has left again. */

    gsize length;
    const guint8 *bytes = g_variant_get_fixed_array(edid, &length, 1);
    printf("edid ");
    for (gsize at = 0; at < length; at++)
        printf("%02x", bytes[at]);

    GVariantIter modes;
    guint width, height, flags;
    double refresh;
    printf("\nmodes");
    g_variant_iter_init(&modes, edidd_monitor_get_modes(monitor));
    while (g_variant_iter_next(&modes, "(uudu)", &width, &height, &refresh, &flags))
        printf(" %ux%u@%.2f", width, height, refresh);
    printf("\n");

    g_autofree char *json = NULL;
    if (edidd_manager_call_decode_sync(manager, edid, &json, NULL, &error))
        printf("%s\n", json);
    else
        g_printerr("%s\n", error->message);
}

static void changed(EdiddManager *manager, const char *path, const char *event, const char *id)
{
    printf("%s %s\n", event, id);
    if (!g_str_equal(event, "disconnected"))
        describe(manager, path);
}

/* A daemon that starts sends no signal for the monitors that it finds. */
static void describe_all(EdiddManager *manager)
{
    for (const char *const *path = edidd_manager_get_monitors(manager); path && *path; path++)
        describe(manager, *path);
}

int main(void)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(EdiddManager) manager = edidd_manager_proxy_new_for_bus_sync(
        G_BUS_TYPE_SYSTEM, G_DBUS_PROXY_FLAGS_NONE, NAME, "/org/edidd/Edid1", NULL, &error);
    if (!manager) {
        g_printerr("%s\n", error->message);
        return 1;
    }
    setvbuf(stdout, NULL, _IOLBF, 0);
    g_signal_connect(manager, "monitor-changed", G_CALLBACK(changed), NULL);
    g_signal_connect(manager, "notify::g-name-owner", G_CALLBACK(describe_all), NULL);
    describe_all(manager);
    g_main_loop_run(g_main_loop_new(NULL, FALSE));
}
