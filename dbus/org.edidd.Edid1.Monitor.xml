<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
 "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
  <!--
    org.edidd.Edid1.Monitor:

    The monitor on a connector. The connector's object has this interface while there is an EDID. A
    value that the EDID lacks is empty or 0, and its key is left out of a dictionary.
  -->
  <interface name="org.edidd.Edid1.Monitor">
    <!--
      Id:
      @since: 0.1.0

      A name for the monitor in scripts and unit names. It is made of the vendor's letters, the name
      and the serial, and its rule never changes. Monitors without a real serial can share it, so
      store settings under Token.
    -->
    <property name="Id" type="s" access="read"/>

    <!--
      Token:
      @since: 0.5.0

      An opaque text to store with the monitor's settings, and to pass to Match later. Every later
      release accepts it. It holds the serial and the port, so do not publish it or compare it
      yourself.
    -->
    <property name="Token" type="s" access="read"/>

    <!--
      DisplayName:
      @since: 0.1.0

      The name to show to people, in plain ASCII. On a built-in connector it is "Built-in display".
    -->
    <property name="DisplayName" type="s" access="read"/>

    <!--
      Category:
      @since: 0.5.0

      The kind of display: monitor, tv, projector, receiver, panel (a laptop's or a handheld's) or
      headset. No EDID states it, so it is empty when the evidence is weak.
    -->
    <property name="Category" type="s" access="read"/>

    <!--
      Vendor:
      @since: 0.1.0

      The brand that people know, or else the name in the PNP registry, which may be another
      company's. It is empty if the letters are not registered.
    -->
    <property name="Vendor" type="s" access="read"/>

    <!--
      PnpId:
      @since: 0.1.0

      The manufacturer's three letters in the PNP registry.
    -->
    <property name="PnpId" type="s" access="read"/>

    <!--
      Model:
      @since: 0.1.0

      The model's name as the monitor gives it. For most laptop panels this is a part number.
    -->
    <property name="Model" type="s" access="read"/>

    <!--
      Serial:
      @since: 0.1.0

      The serial to show to people. It is the text or else the number, and it is empty if both are
      placeholders.
    -->
    <property name="Serial" type="s" access="read"/>

    <!--
      SerialText:
      @since: 0.1.0

      The serial text in the EDID. It may be a placeholder, so show Serial instead.
    -->
    <property name="SerialText" type="s" access="read"/>

    <!--
      SerialNumber:
      @since: 0.1.0

      The 32-bit serial number in the EDID. It is often 0 or a placeholder, so show Serial instead.
    -->
    <property name="SerialNumber" type="u" access="read"/>

    <!--
      ProductCode:
      @since: 0.1.0

      The manufacturer's 16-bit product code. One monitor often reports a different code on each
      input.
    -->
    <property name="ProductCode" type="u" access="read"/>

    <!--
      Year:
      @since: 0.1.0

      The year of manufacture, or the model year if the EDID gives only that.
    -->
    <property name="Year" type="u" access="read"/>

    <!--
      Week:
      @since: 0.1.0

      The week of manufacture, from 1 to 54.
    -->
    <property name="Week" type="u" access="read"/>

    <!--
      Ambiguous:
      @since: 0.1.0

      True while another connected monitor has the same Id and is not a tile of the same display.
      Tell such twins apart by Port.
    -->
    <property name="Ambiguous" type="b" access="read"/>

    <!--
      NonDesktop:
      @since: 0.1.0

      True for a headset, which the desktop should not extend onto.
    -->
    <property name="NonDesktop" type="b" access="read"/>

    <!--
      SizeMm:
      @since: 0.1.0

      The width and height of the picture in millimetres. Both are 0 if the EDID gives no size that
      can be trusted, as with most projectors.
    -->
    <property name="SizeMm" type="(uu)" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="EdiddSize"/>
    </property>

    <!--
      DiagonalInches:
      @since: 0.2.0

      The diagonal of SizeMm in inches, not rounded.
    -->
    <property name="DiagonalInches" type="d" access="read"/>

    <!--
      NativeSize:
      @since: 0.5.0

      The width and height of the panel in pixels. Some monitors prefer a smaller mode, and many
      accept a larger one. For a tile, it is the size of the whole display.
    -->
    <property name="NativeSize" type="(uu)" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="EdiddSize"/>
    </property>

    <!--
      Ppi:
      @since: 0.2.0

      The pixels per inch at NativeSize.
    -->
    <property name="Ppi" type="d" access="read"/>

    <!--
      Modes:
      @since: 0.1.0

      Every mode that the monitor offers, largest and then fastest first. A mode is its width and
      height in pixels, its refresh rate in Hz, and flags: 1 for interlaced, 2 if it can also be
      sent as YCbCr 4:2:0, and 4 if it can only be sent that way.
    -->
    <property name="Modes" type="a(uudu)" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QList&lt;EdiddMode&gt;"/>
    </property>

    <!--
      BestMode:
      @since: 0.4.0

      The fastest mode that the display offers at NativeSize. The computer may be unable to send it.
      A tile has the full size of its display only while all the tiles are connected, and
      FastestMode until then.
    -->
    <property name="BestMode" type="(uudu)" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="EdiddMode"/>
    </property>

    <!--
      PreferredMode:
      @since: 0.1.0

      The mode that the monitor asks for by default, in the form of Modes. Most gaming monitors
      prefer 60 Hz.
    -->
    <property name="PreferredMode" type="(uudu)" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="EdiddMode"/>
    </property>

    <!--
      FastestMode:
      @since: 0.2.0

      The fastest of Modes that has the size and the interlacing of PreferredMode. Most programs
      want BestMode.
    -->
    <property name="FastestMode" type="(uudu)" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="EdiddMode"/>
    </property>

    <!--
      RangeLimits:
      @since: 0.1.0

      The rates that the monitor can follow. The keys are min_vertical_hz, max_vertical_hz,
      min_horizontal_khz, max_horizontal_khz and max_pixel_clock_mhz (u).
    -->
    <property name="RangeLimits" type="a{sv}" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QVariantMap"/>
    </property>

    <!--
      VrrRange:
      @since: 0.2.0

      The widest range of variable refresh rates in Vrr. That of a G-SYNC module counts only if
      there is no other. The keys are min_hz and max_hz (u).
    -->
    <property name="VrrRange" type="a{sv}" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QVariantMap"/>
    </property>

    <!--
      Vrr:
      @since: 0.1.0

      Each place where the EDID announces a variable refresh rate, with the lowest and the highest
      rate in Hz. The places are hdmi-forum, amd-freesync, displayid-adaptive-sync,
      displayid-dynamic-range, range-limits and nvidia-gsync. Most programs want VrrRange.
    -->
    <property name="Vrr" type="a(suu)" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QList&lt;EdiddVrr&gt;"/>
    </property>

    <!--
      Tiles:
      @since: 0.4.0

      The objects of the connected tiles of this display, row by row. It is empty if the display is
      not tiled, or if its tiles cannot be paired for certain.
    -->
    <property name="Tiles" type="ao" access="read"/>

    <!--
      Tile:
      @since: 0.1.0

      This connector's part of a tiled display. The keys columns and rows give the grid, column and
      row the place in it from 0, and width and height the tile's pixels (u). All tiles of one
      display have the same group (s).
    -->
    <property name="Tile" type="a{sv}" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QVariantMap"/>
    </property>

    <!--
      HdrReady:
      @since: 0.2.0

      True if the monitor has both hdr10 and bt2020-rgb, which compositors require for HDR. Many
      laptops have that data only inside DisplayID, where most compositors cannot see it, and this
      is true for them all the same. Call Diagnose with "hdr" to learn whether HDR can work.
    -->
    <property name="HdrReady" type="b" access="read"/>

    <!--
      HdrFormats:
      @since: 0.1.0

      The kinds of HDR that the monitor accepts: any of hdr10, hlg, hdr10-plus and dolby-vision.
    -->
    <property name="HdrFormats" type="as" access="read"/>

    <!--
      Luminance:
      @since: 0.1.0

      The luminance that HDR content should be made for, in nits. The keys are max_nits for a
      highlight, max_average_nits for a whole frame and min_nits for black (d).
    -->
    <property name="Luminance" type="a{sv}" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QVariantMap"/>
    </property>

    <!--
      MaxBitsPerColor:
      @since: 0.2.0

      The greatest colour depth that any part of the EDID states, in bits for each primary.
    -->
    <property name="MaxBitsPerColor" type="u" access="read"/>

    <!--
      BitsPerColor:
      @since: 0.1.0

      The colour depth that the base block of EDID 1.4 states, in bits for each primary. Most
      programs want MaxBitsPerColor.
    -->
    <property name="BitsPerColor" type="u" access="read"/>

    <!--
      GamutCoverage:
      @since: 0.4.0

      The share of each colour space that the wider of Primaries and HdrPrimaries covers, from 0 to
      1, by area in CIE 1931 xy. The keys are srgb, dci_p3 and bt2020 (d).
    -->
    <property name="GamutCoverage" type="a{sv}" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QVariantMap"/>
    </property>

    <!--
      Primaries:
      @since: 0.1.0

      The corners of the gamut and the white point. The keys red, green, blue and white each hold x
      and y in CIE 1931 (ad).
    -->
    <property name="Primaries" type="a{sv}" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QVariantMap"/>
    </property>

    <!--
      HdrPrimaries:
      @since: 0.5.0

      The gamut that a monitor with Dolby Vision states for HDR, in the form of Primaries.
    -->
    <property name="HdrPrimaries" type="a{sv}" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QVariantMap"/>
    </property>

    <!--
      Colorimetry:
      @since: 0.1.0

      The colour spaces that the monitor accepts: any of xvycc-601, xvycc-709, sycc-601, opycc-601,
      oprgb, bt2020-cycc, bt2020-ycc, bt2020-rgb, dci-p3, ictcp and srgb.
    -->
    <property name="Colorimetry" type="as" access="read"/>

    <!--
      Gamma:
      @since: 0.1.0

      The exponent of the monitor's transfer curve.
    -->
    <property name="Gamma" type="d" access="read"/>

    <!--
      SrgbDefault:
      @since: 0.2.0

      True if the monitor says that sRGB is its default colour space.
    -->
    <property name="SrgbDefault" type="b" access="read"/>

    <!--
      Input:
      @since: 0.1.0

      The kind of input: analog or digital. EDID 1.4 may instead say dvi, hdmi-a, hdmi-b, mddi or
      displayport.
    -->
    <property name="Input" type="s" access="read"/>

    <!--
      Hdmi:
      @since: 0.1.0

      What the monitor offers as an HDMI sink. The keys are cec_address (s), max_tmds_mhz (u),
      max_frl_gbps (u), deep_color_bits (au) for a whole pixel, allm (b) for automatic low latency,
      dsc (b) for compression, video_latency_ms (u) and audio_latency_ms (u).
    -->
    <property name="Hdmi" type="a{sv}" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QVariantMap"/>
    </property>

    <!--
      Audio:
      @since: 0.1.0

      The audio formats that the monitor plays. Each has format (s), such as lpcm, ac-3 or dts-hd,
      channels (u), sample_rates_hz (au), bit_depths (au) and object_formats (as), which may hold
      dolby-atmos and dts-x. Some compressed formats also have max_bitrate_kbps (u).
    -->
    <property name="Audio" type="aa{sv}" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QList&lt;QVariantMap&gt;"/>
    </property>

    <!--
      Speakers:
      @since: 0.1.0

      The positions of the monitor's speakers, in the abbreviations of CTA-861.
    -->
    <property name="Speakers" type="as" access="read"/>

    <!--
      EdidVersion:
      @since: 0.1.0

      The version of the EDID standard that the monitor uses.
    -->
    <property name="EdidVersion" type="s" access="read"/>

    <!--
      Edid:
      @since: 0.1.0

      The bytes of the EDID, as they were read.
    -->
    <property name="Edid" type="ay" access="read">
      <annotation name="org.gtk.GDBus.C.ForceGVariant" value="true"/>
    </property>

    <!--
      EdidHash:
      @since: 0.1.0

      The SHA-256 of the EDID, in hex. It changes with the monitor's input and settings, so do not
      store it.
    -->
    <property name="EdidHash" type="s" access="read"/>

    <!--
      Warnings:
      @since: 0.1.0

      The faults in the EDID, worst first. Each has a severity (error, warning or note), a stable
      code and a message for people.
    -->
    <property name="Warnings" type="a(sss)" access="read">
      <annotation name="org.qtproject.QtDBus.QtTypeName" value="QList&lt;EdiddWarning&gt;"/>
    </property>

    <!--
      GetDecoded:
      @since: 0.1.0

      Returns everything that the EDID says, as the JSON of "edidctl decode". It fails with TooLarge
      if that is more than 16 MiB.
    -->
    <method name="GetDecoded">
      <arg name="json" type="s" direction="out"/>
    </method>
  </interface>
</node>
