// Prints each monitor's EDID and modes through proxies from qdbusxml2cpp, then each change.

#include <QCoreApplication>
#include <QDBusServiceWatcher>
#include <cstdio>

#include "Manager.h"
#include "Monitor.h"

static const char NAME[] = "org.edidd.Edid1";

static void describe(OrgEdiddEdid1ManagerInterface &manager, const QDBusObjectPath &path)
{
    OrgEdiddEdid1MonitorInterface monitor(NAME, path.path(), QDBusConnection::systemBus());
    const QByteArray edid = monitor.edid();
    if (edid.isEmpty())
        return; // It has left again.

    printf("edid %s\nmodes", edid.toHex().constData());
    for (const EdiddMode &mode : monitor.modes())
        printf(" %ux%u@%s", mode.width, mode.height, QByteArray::number(mode.refreshHz, 'f', 2).constData());
    printf("\n%s\n", qUtf8Printable(manager.Decode(edid).value()));
}

int main(int argc, char **argv)
{
    QCoreApplication application(argc, argv);
    ediddRegisterTypes();
    setvbuf(stdout, nullptr, _IOLBF, 0);

    OrgEdiddEdid1ManagerInterface manager(NAME, "/org/edidd/Edid1", QDBusConnection::systemBus());
    QObject::connect(&manager, &OrgEdiddEdid1ManagerInterface::MonitorChanged,
                     [&](const QDBusObjectPath &path, const QString &event, const QString &id) {
                         printf("%s %s\n", qUtf8Printable(event), qUtf8Printable(id));
                         if (event != "disconnected")
                             describe(manager, path);
                     });

    // A daemon that starts sends no signal for the monitors that it finds.
    const auto describeAll = [&] {
        OrgEdiddEdid1ManagerInterface current(NAME, "/org/edidd/Edid1", QDBusConnection::systemBus());
        for (const QDBusObjectPath &path : current.monitors())
            describe(current, path);
    };
    QDBusServiceWatcher watcher(NAME, QDBusConnection::systemBus());
    QObject::connect(&watcher, &QDBusServiceWatcher::serviceOwnerChanged,
                     [&](const QString &, const QString &, const QString &owner) {
                         if (!owner.isEmpty())
                             describeAll();
                     });
    describeAll();
    return application.exec();
}
