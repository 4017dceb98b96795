// The types that the interface files name for qdbusxml2cpp. Pass this file with -i, and call
// ediddRegisterTypes() before using a proxy.

#pragma once

#include <QDBusArgument>
#include <QDBusMetaType>

template <typename... Fields>
QDBusArgument &ediddWrite(QDBusArgument &out, const Fields &...fields)
{
    out.beginStructure();
    (out << ... << fields);
    out.endStructure();
    return out;
}

template <typename... Fields>
const QDBusArgument &ediddRead(const QDBusArgument &in, Fields &...fields)
{
    in.beginStructure();
    (in >> ... >> fields);
    in.endStructure();
    return in;
}

struct EdiddSize {
    uint width{};
    uint height{};
};

inline QDBusArgument &operator<<(QDBusArgument &out, const EdiddSize &value)
{
    return ediddWrite(out, value.width, value.height);
}

inline const QDBusArgument &operator>>(const QDBusArgument &in, EdiddSize &value)
{
    return ediddRead(in, value.width, value.height);
}

struct EdiddMode {
    uint width{};
    uint height{};
    double refreshHz{};
    uint flags{};
};

inline QDBusArgument &operator<<(QDBusArgument &out, const EdiddMode &value)
{
    return ediddWrite(out, value.width, value.height, value.refreshHz, value.flags);
}

inline const QDBusArgument &operator>>(const QDBusArgument &in, EdiddMode &value)
{
    return ediddRead(in, value.width, value.height, value.refreshHz, value.flags);
}

struct EdiddVrr {
    QString source{};
    uint minHz{};
    uint maxHz{};
};

inline QDBusArgument &operator<<(QDBusArgument &out, const EdiddVrr &value)
{
    return ediddWrite(out, value.source, value.minHz, value.maxHz);
}

inline const QDBusArgument &operator>>(const QDBusArgument &in, EdiddVrr &value)
{
    return ediddRead(in, value.source, value.minHz, value.maxHz);
}

struct EdiddWarning {
    QString severity{};
    QString code{};
    QString message{};
};

inline QDBusArgument &operator<<(QDBusArgument &out, const EdiddWarning &value)
{
    return ediddWrite(out, value.severity, value.code, value.message);
}

inline const QDBusArgument &operator>>(const QDBusArgument &in, EdiddWarning &value)
{
    return ediddRead(in, value.severity, value.code, value.message);
}

inline void ediddRegisterTypes()
{
    // Qt 6.4 looks the arguments of a signal up by name, and drops it if one is unknown.
    qRegisterMetaType<QDBusObjectPath>();
    qDBusRegisterMetaType<EdiddSize>();
    qDBusRegisterMetaType<EdiddMode>();
    qDBusRegisterMetaType<EdiddVrr>();
    qDBusRegisterMetaType<EdiddWarning>();
    qDBusRegisterMetaType<QList<EdiddMode>>();
    qDBusRegisterMetaType<QList<EdiddVrr>>();
    qDBusRegisterMetaType<QList<EdiddWarning>>();
    qDBusRegisterMetaType<QList<QVariantMap>>();
}
