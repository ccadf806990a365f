// Sends UDP packets over three point-to-point links in a row, each with a drop-tail queue.
//
//     path BITS_PER_SECOND ROOM_PACKETS DELAY_NS FILE0 FILE1 FILE2 FILE3
//
// Flow 0 crosses all the links, and flow k only link k. Its file has a line for each packet: the
// time in nanoseconds and the bytes on the wire. It prints "flow sent delivered mean_delay_s" for
// each flow, and then the processor seconds that the simulation alone took.
#include <ns3/core-module.h>
#include <ns3/internet-module.h>
#include <ns3/network-module.h>
#include <ns3/point-to-point-module.h>
#include <ns3/traffic-control-helper.h>

#include <cstdio>
#include <ctime>
#include <fstream>
#include <vector>

using namespace ns3;

namespace {

constexpr int kLinks = 3;
constexpr uint32_t kHeaders = 2 + 20 + 8;  // PPP, IPv4 and UDP

struct Flow {
  std::vector<std::pair<int64_t, uint32_t>> packets;
  Ptr<Socket> sender, receiver;
  size_t sent = 0, delivered = 0;
  double delay = 0;

  void Schedule() {
    if (sent < packets.size()) Simulator::Schedule(NanoSeconds(packets[sent].first) - Simulator::Now(), &Flow::Send, this);
  }

  // The payload starts with the time of sending.
  void Send() {
    static int64_t payload[8192];
    payload[0] = packets[sent].first;
    sender->Send(reinterpret_cast<uint8_t*>(payload), packets[sent].second - kHeaders, 0);
    sent++;
    Schedule();
  }

  void Receive(Ptr<Socket> socket) {
    while (Ptr<Packet> packet = socket->Recv()) {
      int64_t sentAt;
      packet->CopyData(reinterpret_cast<uint8_t*>(&sentAt), sizeof sentAt);
      delay += Simulator::Now().GetNanoSeconds() - sentAt;
      delivered++;
    }
  }
};

}  // namespace

int main(int argc, char** argv) {
  if (argc != 5 + kLinks) return 2;
  NodeContainer nodes(kLinks + 1);
  InternetStackHelper().Install(nodes);

  PointToPointHelper link;
  link.SetDeviceAttribute("DataRate", DataRateValue(DataRate(std::stoull(argv[1]))));
  link.SetDeviceAttribute("Mtu", UintegerValue(65535));
  link.SetChannelAttribute("Delay", TimeValue(NanoSeconds(std::stoll(argv[3]))));
  // A device's queue does not count the packet being sent.
  link.SetQueue("ns3::DropTailQueue<Packet>", "MaxSize", QueueSizeValue(QueueSize(PACKETS, std::stoul(argv[2]) - 1)));
  link.DisableFlowControl();
  Ipv4AddressHelper addresses("10.0.0.0", "255.255.255.0");
  std::vector<Ipv4Address> farEnds;
  for (int i = 0; i < kLinks; i++) {
    farEnds.push_back(addresses.Assign(link.Install(nodes.Get(i), nodes.Get(i + 1))).GetAddress(1));
    addresses.NewNetwork();
  }
  Ipv4GlobalRoutingHelper::PopulateRoutingTables();

  Flow flows[kLinks + 1];
  for (int k = 0; k <= kLinks; k++) {
    Flow& flow = flows[k];
    std::ifstream file(argv[4 + k]);
    for (int64_t time, size; file >> time >> size;) flow.packets.emplace_back(time, size);
    const int from = k == 0 ? 0 : k - 1, to = k == 0 ? kLinks : k;
    const uint16_t port = 9000 + k;
    flow.receiver = Socket::CreateSocket(nodes.Get(to), UdpSocketFactory::GetTypeId());
    flow.receiver->Bind(InetSocketAddress(Ipv4Address::GetAny(), port));
    flow.receiver->SetRecvCallback(MakeCallback(&Flow::Receive, &flow));
    flow.sender = Socket::CreateSocket(nodes.Get(from), UdpSocketFactory::GetTypeId());
    flow.sender->Connect(InetSocketAddress(farEnds[to - 1], port));
    flow.Schedule();
  }

  const std::clock_t start = std::clock();
  Simulator::Run();
  const double seconds = double(std::clock() - start) / CLOCKS_PER_SEC;
  for (int k = 0; k <= kLinks; k++) {
    std::printf("%d %zu %zu %.12g\n", k, flows[k].sent, flows[k].delivered, flows[k].delay / flows[k].delivered / 1e9);
  }
  std::printf("%g\n", seconds);
  Simulator::Destroy();
}
